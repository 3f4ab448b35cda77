"""What the form for any kind of proposal shares: who it goes to, why, its files, and drafts."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.functional import cached_property

from consultations.forms.base import ActionForm
from consultations.forms.fields import Choice, Choices, Files, Text
from consultations.forms.route_picker import RoutePicker
from consultations.models import Case
from consultations.procedure import Party
from consultations.record.visibility import networks_run_by
from participants.models import Network, Route
from planning.errors import MAX_PROBLEMS
from rulebook.territory import Holding, Territory, reached_by

_NOT_CONTENT = ("version", "remove_files", "what_changed", "other_networks", "others_decide")


class ProposalForm(ActionForm):
    """Cleans to `content`. A draft may leave out the fields in `needed`, and is not yet held to its network.

    It also cleans to `other_networks`, which the case reaches, and `others_decide`, if their managers decide it too.
    """

    partial = True
    # Only a network's manager can propose it, so the page offers no other network.
    is_for_managers = False
    needed = {"reasons": "Give the reasons."}

    network = Choice("Network", help_text="You need choose one only if you give no place or route.", required=False)
    title = Text("Title", "A few words that people will recognise in a list.")
    reasons = Text("Reasons", "A concise explanation of why it is needed.", rows=4, required=False)
    routes = RoutePicker("Routes affected", help_text="These suggest who is consulted.", required=False)
    evidence = Files("Evidence files")
    remove_files = Choices("Remove files already attached", required=False)

    def prepare(self) -> None:
        case = self.known_case
        networks = [(network.code, network.name) for network in self._networks]
        # A radio button cannot be cleared, so there is one for choosing none.
        self.offer("network", [("", "Work it out for me"), *networks] if len(networks) > 1 else networks)
        self.sometimes_needed = (*self.sometimes_needed, "network")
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

    def fit_to_places(self) -> None:
        """Calls `fit_network` or `fit_holdings`, for a kind that has places. A kind's own `clean` may do so instead."""

    @cached_property
    def territory(self) -> Territory:
        chosen = self["network"].data or (self.known_case.network_id if self.known_case else "")
        return Territory(claimant=str(chosen))

    def fit_network(self, found: Sequence[Network], *, what: str, all_decide: bool) -> None:
        """Makes it the case of one of the networks `found` at its places. Call it before this class's `clean`.

        `what` begins a sentence, as "Train 9Z01" does. With `all_decide`, the other managers decide the case too.
        """
        self.cleaned_data["others_decide"] = all_decide
        self.fit_holdings({what: Holding(owners=tuple(found))})

    def fit_holdings(self, holdings: Mapping[str, Holding]) -> None:
        """Makes it the case of a network that owns each of these, which are given by what they are called."""
        data = self.cleaned_data
        known = {what: holding for what, holding in holdings.items() if holding.reaches}
        if not known or not self.is_sound("network"):
            return
        data["network"] = code = data["network"] or self._worked_out(list(known.values()))
        reached = reached_by(known.values(), besides=code)
        data["other_networks"] = list(dict.fromkeys([*data.get("other_networks", ()), *reached]))
        if self.is_draft:
            return
        network = self.territory.networks[code]
        misfits = {what: holding for what, holding in known.items() if holding.why_not_for(network)}
        for what, holding in list(misfits.items())[:MAX_PROBLEMS]:
            advice = self._advice(holding, fits_in_part=len(misfits) < len(known))
            self.add_error("network", f"{what} {holding.why_not_for(network)}. {advice}")

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data.setdefault("other_networks", [])
        self.fit_to_places()
        self._fit_routes(data)
        if data.get("network") == "":
            self._take_the_only_network(data)
        if not self.is_draft:
            self.check_together(data)
        return data if self.errors else data | {"content": self.as_content(data)}

    def _worked_out(self, holdings: Sequence[Holding]) -> str:
        """The network that owns most of them. At a boundary: the case's own, then the proposer's, then the first."""
        case = self.known_case
        if case and case.submitted_at:
            return case.network_id

        def preference(network: Network) -> tuple[int, bool, bool]:
            owned = sum(network in holding.owners for holding in holdings)
            return owned, network in self._networks, network.manager == self.organisation

        best = max(reached_by(holdings), key=preference)
        # A draft stays where its proposer may start it, and is refused when it is submitted.
        return case.network_id if case and best not in self._networks else best.code

    def _advice(self, holding: Holding, fits_in_part: bool) -> str:
        if holding.crosses:
            return "Divide it at the boundary, with a case for each."
        if fits_in_part:
            return "Make a separate case for it there."
        if self.known_case and self.case.submitted_at:
            return "A submitted case keeps its network, so make a new case there."
        if any(owner in self._networks for owner in holding.owners):
            return "Choose that network, or leave it to be worked out."
        return "Make a new case there."

    def _fit_routes(self, data: dict[str, Any]) -> None:
        """A route may be that of any network that the case reaches. Where no place shows the network, they do."""
        if not self.is_sound("network", "routes"):
            return
        implied = self.routes_implied(data)
        if not data["routes"] and not implied:
            return
        routes = list(Route.objects.filter(code__in={*data["routes"], *implied}).select_related("network"))
        chosen = [route for route in routes if route.code in data["routes"]]
        if chosen and not data["network"]:
            data["network"] = self._worked_out([Holding(owners=(route.network,)) for route in chosen])
        reached = {data["network"], *(network.pk for network in data.get("other_networks", ()))}
        foreign = [route for route in chosen if route.network_id not in reached]
        for route in foreign[:MAX_PROBLEMS]:
            why_not = Holding(owners=(route.network,)).why_not_for(self.territory.networks[data["network"]])
            self.add_error("routes", f"{route.code} {why_not}.")
        if not foreign:
            data["routes"] = sorted(route.code for route in routes if route.network_id in reached)

    def _take_the_only_network(self, data: dict[str, Any]) -> None:
        """For a proposal whose places and routes do not show its network."""
        possible = list(networks_run_by(self.organisation)) if self.is_for_managers else self._networks
        if self.known_case:
            data["network"] = self.case.network_id
        elif len(possible) == 1:
            data["network"] = possible[0].code
        else:
            self.add_error("network", "Choose the network, as no place or route here shows which it is.")

    @cached_property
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
