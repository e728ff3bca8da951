"""Taking a file out of its CAdES envelope (.p7m). The signature is not verified."""

import binascii
import re
from collections.abc import Iterator

from asn1crypto import cms, core
from django.utils.translation import gettext as _

from common.errors import Refusal
from common.tables.limits import refuse_if_too_large

MAX_SIGNATURES = 5
# Signing programs cut a document into pieces of about a kilobyte.
MAX_PIECES = 200_000

# A sequence of any length, then the identifier of PKCS #7 signed data.
_ENVELOPE = re.compile(rb"\x30.{1,9}\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02", re.DOTALL)
_ARMOUR = re.compile(rb"-----[A-Z0-9 ]{1,40}-----")
_NOT_BASE64 = re.sub(rb"[A-Za-z0-9+/]", b"", bytes(range(256)))


def unwrap(content: bytes) -> bytes:
    """What was signed, or the content itself if it is in no envelope."""
    # A second signer may wrap the first one's envelope in another.
    for _layer in range(MAX_SIGNATURES):
        if _ENVELOPE.match(content):
            content = _open(content)
        elif _ENVELOPE.match(_from_base64(content[:256])):
            refuse_if_too_large(content)
            content = _open(_from_base64(content))
        else:
            return content
    raise Refusal(_("The signed file (p7m) has too many envelopes, one inside the other."))


def _from_base64(content: bytes) -> bytes:
    digits = _ARMOUR.sub(b"", content).translate(None, _NOT_BASE64)
    # Zeros complete the last group. Whatever they add falls after the end of the envelope.
    return binascii.a2b_base64(digits + b"A" * (-len(digits) % 4))


def _open(envelope: bytes) -> bytes:
    refuse_if_too_large(envelope)
    if any(count == MAX_PIECES for count, _piece in enumerate(_pieces(envelope))):
        raise Refusal(_("The signed file (p7m) is cut into too many pieces. Import the XML that it holds."))
    try:
        document = cms.ContentInfo.load(envelope)["content"]["encap_content_info"]["content"]
        # The library joins pieces one by one, which takes minutes for some megabytes.
        is_in_pieces = isinstance(document, core.OctetString | core.ParsableOctetString) and document.method
        signed = b"".join(_pieces(document.contents)) if is_in_pieces else document.native
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise Refusal(_("The signed file (p7m) is damaged or incomplete.")) from error
    if not isinstance(signed, bytes):
        raise Refusal(_("The signed file (p7m) holds a signature, but not the document."))
    return signed


def _pieces(encoded: bytes) -> Iterator[bytes]:
    """The content of each ASN.1 value, or nothing for one that only holds others, which then follow."""
    at = 0
    while at + 2 <= len(encoded):
        holds_others, length = encoded[at] & 0x20, encoded[at + 1]
        at += 2
        if length & 0x80:  # it counts the bytes of the true length
            start, at = at, at + (length & 0x7F)
            length = int.from_bytes(encoded[start:at])
        start, at = at, at if holds_others else at + length
        yield encoded[start:at]
