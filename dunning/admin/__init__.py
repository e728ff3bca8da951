from dunning.admin import (  # noqa: F401
    audits,
    cases,
    cmor,
    complaints,
    dispatch,
    endings,
    holds,
    letter_texts,
    letters,
    requests,
    runs,
)
