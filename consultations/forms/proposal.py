"""What the form for any kind of proposal shares: who it goes to, why, its files, and drafts."""

from typing import Any

from consultations.forms.base import ActionForm
from consultations.forms.fields import Choice, Choices, Files, Text
from consultations.forms.route_picker import RoutePicker
from consultations.models import Case
from consultations.procedure import Party
from consultations.record.visibility import networks_run_by
from participants.models import Network, Route

_NOT_CONTENT = ("version", "remove_files", "what_changed")


class ProposalForm(ActionForm):
    """Cleans to `content`. A draft may leave out the fields in `needed`."""

    partial = True
    # Only a network's manager can propose it, so the page offers no other network.
    is_for_managers = False
    needed = {"reasons": "Give the reasons."}

    network = Choice("Network")
    title = Text("Title", "A few words that people will recognise in a list.")
    reasons = Text("Reasons", "A concise explanation of why it is needed.", rows=4, required=False)
    routes = RoutePicker("Routes affected", help_text="These suggest who is consulted.", required=False)
    evidence = Files("Evidence files")
    remove_files = Choices("Remove files already attached", required=False)

    def prepare(self) -> None:
        case = self.known_case
        self.offer("network", [(network.code, network.name) for network in self._networks()])
        attached = [(file.pk, file.name) for file in case.attachments.filter(in_proposal=True)] if case else []
        self.offer("remove_files", attached)
        self.order_fields([name for name in self.fields if name not in ("routes", *self.file_fields(), "remove_files")])

    def starting_values(self) -> dict[str, Any]:
        return self.as_input(dict(self.known_case.content)) if self.known_case else {}

    def as_input(self, content: dict[str, Any]) -> dict[str, Any]:
        """Stored content, as this form would be filled in to give it."""
        return {name: value for name, value in content.items() if name in self.fields}

    def as_content(self, data: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in data.items() if name not in (*_NOT_CONTENT, *self.file_fields())}

    def check_together(self, data: dict[str, Any]) -> None:
        """Checks across fields, made for a submission and not for a draft."""

    def routes_implied(self, data: dict[str, Any]) -> set[str]:
        return set()

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "network" in data and "routes" in data:
            own = set(Route.objects.filter(network=data["network"]).values_list("code", flat=True))
            if foreign := [code for code in data["routes"] if code not in own]:
                self.add_error("routes", f"{', '.join(foreign)}: not on the network that you chose.")
            else:
                data["routes"] = sorted({*data["routes"], *(self.routes_implied(data) & own)})
        if not self.is_draft:
            self.check_together(data)
        return data if self.errors else data | {"content": self.as_content(data)}

    def _networks(self) -> list[Network]:
        case = self.known_case
        if case is None and self.is_for_managers and (self.is_from_a_page or not self.is_bound):
            return list(networks_run_by(self.organisation))
        if case is None:
            return list(Network.objects.all())
        if case.submitted_at:
            return [case.network]
        return [network for network in Network.objects.all() if _may_start_on(network, case)]


def _may_start_on(network: Network, draft: Case) -> bool:
    starts_as = Party.MANAGER if draft.proposer in network.managers else Party.PROPOSER
    return starts_as in draft.procedure.started_by
