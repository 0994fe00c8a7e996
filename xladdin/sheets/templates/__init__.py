"""The template workbooks, each described once for its workbook and for its exhibit."""

from xladdin.sheets.templates import (
    conversion,
    experience,
    nonforfeiture,
    products,
    renewable,
    term_pricing,
)

TEMPLATES = {
    template.key: template
    for template in (
        products.TERM,
        products.LIFE,
        *(module.TEMPLATE for module in (conversion, renewable, term_pricing, nonforfeiture)),
        experience.TEMPLATE,
    )
}
