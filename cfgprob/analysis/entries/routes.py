"""Finds HTTP routes: the mappings of Spring MVC and WebFlux, JAX-RS resources, and servlets.

@RestController @RequestMapping("/orders")
class Orders {
    @PostMapping("/{id:[0-9]+}/pay") void pay(...) { }        POST /orders/{id}/pay
}
"""

from collections.abc import Iterator

from cfgprob.analysis.entries.types import Method, Type, Types, Use

ANY = "ANY"  # stands for the verb of a route that takes them all

_VERBS = ("GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS", "TRACE")
_MAPPINGS = "org.springframework.web.bind.annotation."
_EXCHANGES = "org.springframework.web.service.annotation."
_CONTROLLERS = frozenset({"org.springframework.stereotype.Controller", _MAPPINGS + "RestController"})
_PREFIXES = frozenset({_MAPPINGS + "RequestMapping", _EXCHANGES + "HttpExchange"})
_SPRING_VERBS = {
    **{f"{_MAPPINGS}{verb.title()}Mapping": verb for verb in _VERBS},
    **{f"{_EXCHANGES}{verb.title()}Exchange": verb for verb in _VERBS},
}


def in_java_ee(name: str) -> frozenset[str]:
    """Java EE's packages start with `javax`, and since Jakarta EE 9 with `jakarta`."""
    return frozenset({f"javax.{name}", f"jakarta.{name}"})


_JAX_RS_VERBS = frozenset(name for verb in _VERBS for name in in_java_ee(f"ws.rs.{verb}"))
_JAX_RS_PATH = in_java_ee("ws.rs.Path")
_SERVLET_VERBS = {"service": ANY, **{f"do{verb.title()}": verb for verb in _VERBS}}

Route = tuple[Method, str]  # with its name


def find_routes(types: Types) -> Iterator[Route]:
    classes = [each for each in types.all if not each.declared.is_abstract]
    applications = [use for each in classes for use in each.find(in_java_ee("ws.rs.ApplicationPath"))]
    roots = {path for use in applications for path in use.strings("value")}
    root = roots.pop() if len(roots) == 1 else ""  # With several, the source does not tell which serves a resource.
    for each in classes:
        yield from _of_spring(each)
        yield from _of_jax_rs(each, root)
        yield from _of_servlet(each)


def _of_spring(controller: Type) -> Iterator[Route]:
    if not controller.find(_CONTROLLERS | _PREFIXES):
        return
    outer = next(iter(controller.find(_PREFIXES)), None)
    for method in controller.methods:
        for mapping in method.find(_PREFIXES | _SPRING_VERBS.keys())[:1]:
            verbs = dict.fromkeys([*_spring_verbs(outer), *_spring_verbs(mapping)]) or [ANY]
            paths = [_join(prefix, path) for prefix in _spring_paths(outer) for path in _spring_paths(mapping)]
            yield from ((method, f"{verb} {path}") for path in paths for verb in verbs)
    _warn_of_unseen_mappings(controller)


def _spring_verbs(mapping: Use | None) -> list[str]:
    if mapping is None:
        return []
    return [_SPRING_VERBS[mapping.meaning]] if mapping.meaning in _SPRING_VERBS else mapping.words("method")


def _spring_paths(mapping: Use | None) -> list[str]:
    return (mapping and mapping.strings("value", "path", "url")) or [""]


def _warn_of_unseen_mappings(controller: Type) -> None:
    """The mappings are often on an interface that the build generates, as from an OpenAPI description."""
    unseen = [written for _, written in controller.foreign_supertypes()]
    unexplained = [
        method
        for method in controller.methods
        if any(each.name == "Override" for each in method.declared.annotations)
        and not method.overridden
        and not method.find(_PREFIXES | _SPRING_VERBS.keys())
        and method.declared.name not in ("toString", "equals", "hashCode")
    ]
    libraries = ("java.", "javax.", "jakarta.", "org.springframework.beans.", "org.springframework.context.")
    unseen = [each for each in unseen if not any(name.startswith(libraries) for name in controller.meanings(each))]
    if unseen and unexplained:
        controller.warn(
            controller.declared.line,
            f"{controller.simple_name} may inherit routes from {' or '.join(unseen)}, which is not among the sources: "
            "add its folder, such as target/generated-sources",
        )


def _of_jax_rs(resource: Type, root: str) -> Iterator[Route]:
    """A class without a `@Path` is a sub-resource, whose path is decided while the program runs."""
    prefixes = [_join(root, path) for use in resource.find(_JAX_RS_PATH) for path in use.strings("value")]
    for method in resource.methods:
        for verb in method.find(_JAX_RS_VERBS):
            paths = [path for use in method.find(_JAX_RS_PATH) for path in use.strings("value")]
            route = _join(*prefixes[:1] or [f"<{resource.simple_name}>"], *paths[:1])
            yield method, f"{verb.meaning.rpartition('.')[2]} {route}"


def _of_servlet(servlet: Type) -> Iterator[Route]:
    if not servlet.extends(in_java_ee("servlet.http.HttpServlet")):
        return
    uses = servlet.uses(
        servlet.declared.annotations, servlet.declared.line, in_java_ee("servlet.annotation.WebServlet")
    )
    patterns = [each for use in uses for each in use.strings("value", "urlPatterns")] or [f"<{servlet.simple_name}>"]
    for method in servlet.methods:
        if method.declared.name in _SERVLET_VERBS and len(method.declared.parameters) == 2:
            yield from ((method, f"{_SERVLET_VERBS[method.declared.name]} {each or '/'}") for each in patterns)


def _join(*paths: str) -> str:
    """Join "orders/" and "/{id:[0-9]+}" into "/orders/{id}". A slash at the very end is kept, as it matters."""
    given = [_without_patterns(path) for path in paths if path]
    joined = "/".join(each for path in given if (each := path.strip("/")))
    return "/" + joined + ("/" if joined and given[-1].endswith("/") else "")


def _without_patterns(path: str) -> str:
    """Drop what follows the colon in a variable. It may hold braces itself. `${port:80}` is a setting, and stays."""
    kept = []
    depth = 0
    is_setting = is_dropping = False
    for position, letter in enumerate(path):
        if letter == "{" and not depth:
            is_setting = path[position - 1 : position] in ("$", "#")
        depth += (letter == "{") - (letter == "}")
        is_dropping = depth > 0 and not is_setting and (is_dropping or letter == ":")
        if not is_dropping and not (depth and letter == " "):
            kept.append(letter)
    return "".join(kept)
