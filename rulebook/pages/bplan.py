"""The BPLAN tables that are loaded, and the agreed SRTs to send back to it."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from foundation.downloads import download
from participants.authentication import user_of
from planning.formats.bplan.writer import write_tlk
from planning.rules import Rule, Rules
from rulebook.imports import queue
from rulebook.imports.bplan import is_for
from rulebook.models import BplanTable
from rulebook.rules import rules_in_force

TABLES = {
    "TLK": "SRTs",
    "TLD": "Timing loads",
    "LOC": "Places",
    "NWK": "Network links",
    "PLT": "Platforms",
}


def bplan_page(request: HttpRequest) -> HttpResponse:
    live = BplanTable.objects.filter(state=BplanTable.State.LIVE).select_related("source")
    loaded = {table.name: table for table in live}
    context = {
        "tables": [(name, words, loaded.get(name)) for name, words in TABLES.items()],
        "may_import": any(map(is_for, queue.networks_of(user_of(request)))),
        "agreed": len(_agreed(rules_in_force())),
    }
    return render(request, "rulebook/bplan.html", context)


def agreed_srts_file(request: HttpRequest) -> HttpResponse:
    return agreed_srts_download()


def agreed_srts_download() -> HttpResponse:
    rules = rules_in_force()
    loads = rules.catalogue.loads if rules.catalogue else None
    return download(write_tlk(_agreed(rules), loads), "agreed-srts.pif")


def _agreed(rules: Rules) -> list[Rule]:
    """Without any that another decision replaced before it took effect."""
    decided = [rule for rule in rules.values if rule.kind == "srt" and rule.case]
    return [srt for srt in decided if not srt.starts or srt.holds_on(srt.starts)]
