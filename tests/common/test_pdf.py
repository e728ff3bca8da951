from io import BytesIO

from pypdf import PdfReader

from common import pdf


def test_what_is_see_through_has_a_colour_space_that_readers_know():
    (page,) = PdfReader(BytesIO(pdf.from_html('<p style="opacity: 0.5">Prova</p>'))).pages

    assert [each["/Group"]["/CS"] for each in page["/Resources"]["/XObject"].values()] == ["/DeviceRGB"]
