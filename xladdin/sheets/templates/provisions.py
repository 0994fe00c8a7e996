"""The sheet that asks for what a memorandum must say and only the company knows."""

from xladdin.sheets.templates.spec import InputRange

HEADERS = ("Topic", "Statement", "Note")
OF_CASH_VALUES = ("Policy loans", "Values between anniversaries")
TOPICS = {
    "Underwriting": "How applicants are underwritten, how the form is sold, and to which market.",
    "Substandard ratings": "Any table ratings or flat extras, and whether they change the values.",
    "Premium modes": "The modes offered, and the modal factor for each.",
    "Riders": "The riders offered, with their form numbers, or that there are none.",
    "Dividends": "Whether the policy is participating.",
    OF_CASH_VALUES[0]: "The loan value and loan interest rate. Exempt term does not need this.",
    OF_CASH_VALUES[1]: "How they are interpolated. Exempt term does not need this.",
    "Statement of Variability": "Which items are variable, and over what ranges.",
}


def sheet(since: int) -> InputRange:
    return InputRange(
        "provisions",
        "Provisions",
        "Write each statement as it should read in the actuarial memorandum. A blank one is "
        "printed as a place to fill in. To leave a topic out, clear its row; to add one, use a "
        "spare row. No calculation uses this sheet.",
        HEADERS,
        lambda: [(topic, None, note) for topic, note in TOPICS.items()],
        24,
        (30, 84, 50),
        formats=("wrap",) * len(HEADERS),
        since=since,
        called=("provisions",),
        has_prompts=True,
    )
