"""Axe's check of a page."""

from axe_playwright_python.base import AXE_SCRIPT

# Axe's whole answer takes longer to carry out of the browser than to work out.
VIOLATIONS = """async (selector) => {
    const { violations } = await axe.run(selector, { resultTypes: ["violations"] });
    return violations.map(({ id, impact, nodes }) => ({ id, impact, html: nodes[0].html }));
}"""


def violations(page, within="html"):
    if not page.evaluate("'axe' in window"):
        page.evaluate(f"() => {{ {AXE_SCRIPT} }}")
    return page.evaluate(VIOLATIONS, within)
