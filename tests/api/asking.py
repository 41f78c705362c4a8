"""Asks for one root field with all that can be selected of it, so that every resolver runs."""

from graphql import Undefined, build_schema, get_named_type, is_leaf_type, is_non_null_type

from yakkan_api.schema import answer, schema

SCHEMA = build_schema(schema.as_str())
# Seen from another type, these are asked only for their names.
LINKS = {"Contract": "code", "Customer": "code", "Plan": "code", "Invoice": "number total"}


def _needs_arguments(field):
    needed = (one.type for one in field.args.values() if one.default_value is Undefined)
    return any(map(is_non_null_type, needed))


def selection(kind, top=True):
    kind = get_named_type(kind)
    if is_leaf_type(kind):
        return ""
    if kind.name in LINKS and not top:
        return f"{{ {LINKS[kind.name]} }}"
    top = top and kind.name.endswith(("Connection", "Edge"))
    fields = (
        f"{name}{'(first: 3)' * ('first' in field.args)} {selection(field.type, top)}"
        for name, field in kind.fields.items()
        if not _needs_arguments(field)
    )
    return f"{{ {' '.join(fields)} }}"


def pairs(**named):
    return [{"name": name, "value": value} for name, value in named.items()]


def named(listed):
    return {one["name"]: one["value"] for one in listed}


class Asker:
    """`ask.invoices(month=...)`. A connection comes back as its nodes, and `from_` is `from`."""

    def __init__(self, book):
        self.book = book

    def response(self, name, /, **given):
        given = {key.rstrip("_"): one for key, one in given.items()}
        kind, field = "query", SCHEMA.query_type.fields.get(name)
        if field is None:
            kind, field, given = "mutation", SCHEMA.mutation_type.fields[name], {"input": given}
        declared = ", ".join(f"${key}: {field.args[key].type}" for key in given)
        passed = ", ".join(f"{key}: ${key}" for key in given)
        head, call = (f"({declared})", f"({passed})") if given else ("", "")
        query = f"{kind}{head} {{ {name}{call} {selection(field.type)} }}"
        return answer(self.book, query, given).response

    def refused(self, name, /, **given):
        response = self.response(name, **given)
        errors = [one["extensions"] for one in response.get("errors", ())]
        errors = errors or response["data"][name]["errors"]
        return [(one["code"], one["field"]) for one in errors]

    def __getattr__(self, name):
        def ask(**given):
            response = self.response(name, **given)
            assert "errors" not in response, response["errors"]
            value = response["data"][name]
            if isinstance(value, dict):
                assert not value.get("errors"), value["errors"]
                if "edges" in value:
                    assert (
                        value["totalCount"] == len(value["edges"])
                        or "first" in given
                        or value["pageInfo"]["hasNextPage"]
                    )
                    return [edge["node"] for edge in value["edges"]]
            return value

        return ask
