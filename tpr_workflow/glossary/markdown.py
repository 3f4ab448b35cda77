import textwrap

from tpr_workflow.glossary.terms import Term, terms


def glossary_as_markdown() -> str:
    """Each term is a heading, so that the other docs can link to it."""
    return "\n\n".join(f"## {term.name}\n\n{_paragraph(term)}" for term in terms())


def _paragraph(term: Term) -> str:
    text = term.meaning
    if term.stands_for:
        text = f"**{term.stands_for}.** {text}"
    if term.clause:
        text = f"{text} See {term.clause}."
    return textwrap.fill(text, width=120, break_on_hyphens=False)
