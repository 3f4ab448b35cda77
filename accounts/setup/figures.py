"""Reviewing, changing and confirming a network's figures and its assumed settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from django import forms

from accounts.forms import SettingForm
from consultations.clocks.figures import FIGURES, HOUR, Figure
from consultations.forms.fields import Count, Dropdown, Tick
from consultations.models import FigureSetting
from foundation import barrier, current_time
from participants.models import Network, User
from planning.dates.working_days import REGIONS
from planning.phrases import counted


def networks_set_by(user: User) -> list[Network]:
    """The figures are those of the manager's own Code, so staff who only act for it do not set them."""
    if user.is_superuser:
        return list(Network.objects.all())
    return list(user.organisation.networks_managed.all()) if user.is_administrator else []


def what_is_still_assumed(network: Network) -> str:
    own = _settings_of(network)
    assumed = sum(_given(figure, network, own.get(name)).is_assumed for name, figure in FIGURES.items())
    return f"Still shown as assumed: {counted(assumed, 'figure')}." if assumed else "Every figure is confirmed."


class _Given(NamedTuple):
    value: int
    is_assumed: bool


def _given(figure: Figure, network: Network, setting: FigureSetting | None) -> _Given:
    return _Given(*figure.given(network, setting))


def _settings_of(network: Network) -> dict[str, FigureSetting]:
    return {setting.figure: setting for setting in network.figure_settings.all()}


def _time_of_day(label: str, help_text: str) -> forms.TimeField:
    return forms.TimeField(label=label, help_text=help_text, widget=forms.TimeInput({"type": "time"}, "%H:%M"))


@dataclass(frozen=True)
class FigureRow:
    figure: Figure
    value: forms.BoundField
    confirmed: forms.BoundField
    is_assumed: bool

    @property
    def unit(self) -> str:
        return "o'clock" if self.figure.unit == HOUR else f"{self.figure.unit}s"


class FiguresForm(SettingForm):
    """Stores only what was changed on the page, so that two people do not undo each other's work."""

    booked_times_count_as_checked = Tick(
        "Count booked running times as checked",
        "Where no SRT is loaded, a leg that is no quicker than like trains are booked in the working timetable "
        "does not bar deemed acceptance. It applies to requests that are already open too.",
    )
    kept_mail_is_notice = Tick(
        "Count mail kept in the app as notice",
        "With no mail server, a consultee is then deemed to agree even if it never opened the case. "
        "It applies to consultations that are already open too.",
    )
    holidays = Dropdown("Bank holidays", REGIONS, "A change moves the open deadlines, and their holders are told.")
    close_of_business = _time_of_day(
        "Close of business",
        "London time. Periods end then, and a later receipt counts on the next working day. "
        "A change moves the open deadlines, and their holders are told.",
    )
    reminder_time = _time_of_day("Time of day for reminders", "London time.")

    def __init__(
        self, by: User, data: Mapping[str, Any] | None, subject: User | None = None, *, network: Network
    ) -> None:
        self.network = network
        self.own = _settings_of(network)
        super().__init__(by, data, subject)

    def now(self) -> dict[str, Any]:
        values = {name: getattr(self.network, name) for name in self.base_fields}
        for name, figure in FIGURES.items():
            values[name] = _given(figure, self.network, self.own.get(name)).value
            values[_tick_of(name)] = name in self.own and self.own[name].confirmed
        return values

    def prepare(self) -> None:
        for name, figure in FIGURES.items():
            advice = f"Give a whole number from {figure.least} to {figure.most}."
            self.fields[name] = Count(
                figure.label,
                min_value=figure.least,
                max_value=figure.most,
                error_messages=dict.fromkeys(("required", "invalid", "min_value", "max_value"), advice),
            )
            self.fields[_tick_of(name)] = Tick(f"Confirmed: {figure.label}")
        for field in self.fields.values():
            field.show_hidden_initial = True

    def settings(self) -> list[forms.BoundField]:
        return [self[name] for name in self.base_fields]

    def assumed_rows(self) -> list[FigureRow]:
        """Those that the published rules leave open on this network, confirmed or not."""
        return [row for row in self._rows() if _given(row.figure, self.network, None).is_assumed]

    def published_rows(self) -> list[FigureRow]:
        return [row for row in self._rows() if not _given(row.figure, self.network, None).is_assumed]

    def _rows(self) -> list[FigureRow]:
        return [
            FigureRow(
                figure=figure,
                value=self[name],
                confirmed=self[_tick_of(name)],
                is_assumed=_given(figure, self.network, self.own.get(name)).is_assumed,
            )
            for name, figure in sorted(FIGURES.items(), key=lambda entry: entry[1].label)
        ]

    def apply(self) -> Any:
        barrier.wait_for_every_clock()
        return super().apply()

    def save(self, data: dict[str, Any]) -> Network:
        network = self.network
        changed = [name for name in self.base_fields if name in self.changed_data]
        for name in changed:
            setattr(network, name, data[name])
        network.figures_reviewed_at = current_time.now()
        network.figures_reviewed_by = self.by
        network.save(update_fields=[*changed, "figures_reviewed_at", "figures_reviewed_by"])
        network.note_changes(changed)
        for name, figure in FIGURES.items():
            if name in self.changed_data or _tick_of(name) in self.changed_data:
                self._store(figure, value=data[name], confirmed=data[_tick_of(name)])
        return network

    def _store(self, figure: Figure, value: int, confirmed: bool) -> None:
        if value == figure.value and not confirmed:
            self.network.figure_settings.filter(figure=figure.setting).delete()
        else:
            values = {"value": value, "confirmed": confirmed}
            self.network.figure_settings.update_or_create(figure=figure.setting, defaults=values)


def _tick_of(name: str) -> str:
    return f"{name}_confirmed"
