"""The released table of validators, over those that the kinds declare."""

from collections.abc import Iterator, MutableMapping

from proposals.kind import Validator
from proposals.validation import runs


class _Validators(MutableMapping[str, Validator]):
    """By kind. One that a program stores here takes the place of any that the kind declares."""

    def __getitem__(self, kind: str) -> Validator:
        return runs.validators_by_kind()[kind]

    def __setitem__(self, kind: str, validator: Validator) -> None:
        runs.ADDED_VALIDATORS[kind] = validator

    def __delitem__(self, kind: str) -> None:
        del runs.ADDED_VALIDATORS[kind]

    def __iter__(self) -> Iterator[str]:
        return iter(runs.validators_by_kind())

    def __len__(self) -> int:
        return len(runs.validators_by_kind())


VALIDATORS = _Validators()
