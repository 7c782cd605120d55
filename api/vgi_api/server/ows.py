"""OGC Web Services Common: the parts of capabilities and reports that WFS and SOS share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from lxml.builder import ElementMaker
from starlette.exceptions import HTTPException
from starlette.responses import Response

from vgi_api.server.about import KEYWORDS, About
from vgi_api.server.parameters import INVALID, OwsParameters, ParameterError
from vgi_api.server.replies import log_store_failure, xml_reply, xml_safe
from vgi_solar.errors import StoreError
from vgi_solar.settings import Server

Element = Any

XLINK = "http://www.w3.org/1999/xlink"
XSI = "http://www.w3.org/2001/XMLSchema-instance"
HREF, SCHEMA_LOCATION = f"{{{XLINK}}}href", f"{{{XSI}}}schemaLocation"


class Failure(NamedTuple):
    status: int
    text: str
    code: str
    locator: str | None = None
    headers: Mapping[str, str] | None = None


def failure_of(error: Exception) -> Failure:
    """What to tell a client of an InputError, a StoreError or an HTTPException."""
    if isinstance(error, ParameterError):
        status = 404 if error.code == "NotFound" else 400
        return Failure(status, xml_safe(str(error)), error.code, xml_safe(error.locator))
    if isinstance(error, HTTPException):
        code = "NoApplicableCode" if error.status_code == 429 else "OperationParsingFailed"
        return Failure(error.status_code, xml_safe(error.detail), code, None, error.headers)
    if isinstance(error, StoreError):
        return Failure(503, log_store_failure(error), "NoApplicableCode")
    return Failure(400, xml_safe(str(error)), INVALID)


def operation_named(parameters: OwsParameters, offered: Iterable[str]) -> str:
    """The operation that REQUEST names, in any case."""
    wanted, names = parameters.text("request"), {name.lower(): name for name in offered}
    if wanted.lower() not in names:
        raise ParameterError(
            f"This read-only service has no operation {wanted:.40}; "
            f"use {', '.join(names.values())}.",
            wanted[:40],
            "OperationNotSupported",
        )
    return names[wanted.lower()]


def first_accepted(accepted: Iterable[str], served: Mapping[str, Any]) -> str:
    """The first of the client's AcceptVersions that is served."""
    for version in accepted:
        if version in served:
            return version
    message = f"The versions served are {', '.join(served)}."
    raise ParameterError(message, "acceptVersions", "VersionNegotiationFailed")


def chosen_sections(sections: Mapping[str, Element], wanted: Sequence[str]) -> list[Element]:
    """The sections of the capabilities that SECTIONS lists; all by default."""
    names = {name.lower() for name in wanted or ["All"]}
    return [section for name, section in sections.items() if {name.lower(), "all"} & names]


@dataclass(frozen=True)
class Ows:
    """A writer of one version of OWS Common."""

    namespace: str

    @cached_property
    def make(self) -> Element:
        return ElementMaker(namespace=self.namespace, nsmap={"ows": self.namespace, "xlink": XLINK})

    def identification(
        self, about: About, service: str, versions: Iterable[str], profiles: Iterable[str] = ()
    ) -> Element:
        make = self.make
        return make.ServiceIdentification(
            make.Title(about.title),
            make.Abstract(about.abstract),
            make.Keywords(*map(make.Keyword, KEYWORDS)),
            make.ServiceType(service, codeSpace="OGC"),
            *map(make.ServiceTypeVersion, versions),
            *map(make.Profile, profiles),
            *([make.AccessConstraints(about.terms)] if about.terms else []),
        )

    def provider(self, server: Server) -> Element:
        make = self.make
        contact = make.ServiceContact()
        if server.contact_name:
            contact.append(make.IndividualName(xml_safe(server.contact_name)))
        if server.contact_email:
            address = make.Address(make.ElectronicMailAddress(xml_safe(server.contact_email)))
            contact.append(make.ContactInfo(address))
        name = make.ProviderName(xml_safe(server.organisation or server.title))
        return make.ServiceProvider(name, contact)

    def operation(
        self, name: str, url: str, parameters: Mapping[str, Iterable[str]], can_post: bool = False
    ) -> Element:
        make, url = self.make, xml_safe(url)
        methods = [make.Get({HREF: f"{url}?"}), *([make.Post({HREF: url})] if can_post else [])]
        listed = (self.domain("Parameter", key, values) for key, values in parameters.items())
        return make.Operation(make.DCP(make.HTTP(*methods)), *listed, name=name)

    def domain(self, tag: str, name: str, values: Iterable[str]) -> Element:
        """A Parameter or a Constraint, with the values that it may have."""
        listed = [self.make.Value(xml_safe(value)) for value in values]
        if self is OWS_1_0:
            return self.make(tag, *listed, name=name)
        allowed = self.make.AllowedValues(*listed) if listed else self.make.NoValues()
        return self.make(tag, allowed, name=name)

    def constant(self, name: str, value: object, maker: Element = None) -> Element:
        """A Constraint with one value, in the namespace of `maker` if that is given."""
        if self is OWS_1_0:
            return self.domain("Constraint", name, [str(value)])
        content = self.make.NoValues(), self.make.DefaultValue(str(value))
        return (maker or self.make).Constraint(*content, name=name)

    def report(self, error: Exception, version: str) -> Response:
        failure = failure_of(error)
        where = {} if failure.locator is None else {"locator": failure.locator}
        text = self.make.ExceptionText(failure.text)
        exception = self.make.Exception(text, where, exceptionCode=failure.code)
        reply = xml_reply(self.make.ExceptionReport(exception, version=version), failure.status)
        reply.headers.update(failure.headers or {})
        return reply


OWS_1_0, OWS_1_1 = Ows("http://www.opengis.net/ows"), Ows("http://www.opengis.net/ows/1.1")
