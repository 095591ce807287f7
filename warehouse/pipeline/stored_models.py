"""Keeping the catalog's views, and its list of stored models, in step with the dbt project."""

from collections.abc import Mapping

from ..errors import WarehouseError
from ..storage.catalog import Connection, records
from ..storage.draft import Draft
from ..storage.layers import LAYERS, MODELLED_FROM, ROLLED_UP_FROM, Layer, digest
from ..storage.listing import list_no_modelled_rows, list_no_solved_rows
from ..storage.project import Node, Project
from ..storage.views import define_documented_models, define_sources
from .compiler import Compiler


def views_hash(project_hash: str) -> str:
    """Changes with the models, and with the columns of what they read."""
    return digest(project_hash, [layer.recipe for layer in LAYERS])


class Models:
    """The project of one load. Asking for it also brings the draft's views up to date."""

    def __init__(self, draft: Draft, compiler: Compiler) -> None:
        self.compiler, self._draft = compiler, draft
        self.views_are_stale = False

    def project(self) -> Project:
        project = self.compiler.project()
        if self.views_are_stale:
            renew_views(self._draft.db, project, is_new=self._draft.is_new)
            self.views_are_stale = False
        return project


def renew_views(db: Connection, project: Project, *, is_new: bool) -> None:
    """Define every model over no rows. Publishing points them at the files."""
    stored = {node.name: node for node in project.nodes if node.kind == "stored"}
    for node in stored.values():
        _check_stored(project, node)
    for layer in ROLLED_UP_FROM:
        _check_rolled_up(project, layer)
    solved = {relation for layer in LAYERS for relation in layer.relations}
    if taken := solved & {node.name for node in project.nodes if node.layer}:
        raise WarehouseError(f"The model {min(taken)} has the name of a source. Give it another.")
    for (name,) in db.execute("select relation from store.stored_models").fetchall():
        if name not in stored:
            _drop_stored(db, name)
    if not is_new:
        _drop_removed(db, project)
    list_no_solved_rows(db)
    define_sources(db)
    define_documented_models(db, project.nodes, _shape_only)


def _check_stored(project: Project, node: Node) -> None:
    """A stored model is built batch by batch, so it can't look beyond its batch."""
    readable = {
        layer.name: {"manifest.sites", *(f"parquet.{r}" for s in sources for r in s.relations)}
        for layer, sources in MODELLED_FROM.items()
    }
    if node.layer not in readable:
        raise WarehouseError(
            f"The stored model {node.name} needs meta.layer: {' or '.join(readable)}."
        )
    sources = {source for each in project.lineage([node.name]) for source in each.sources}
    if beyond := sources - readable[node.layer]:
        raise WarehouseError(
            f"The stored model {node.name} reads {', '.join(sorted(beyond))}, which a batch of "
            f"{node.layer} does not hold. Join that in a view over the model."
        )


def roll_up_nodes(project: Project, layer: Layer) -> tuple[list[Node], list[Node]]:
    """What a job of this layer defines, and those of them whose rows it reads from files."""
    filed = {n.name for source in ROLLED_UP_FROM[layer] for n in project.of_layer(source.name)}
    nodes = project.lineage([node.name for node in project.of_layer(layer.name)], up_to=filed)
    return nodes, [node for node in nodes if node.name in filed]


def _check_rolled_up(project: Project, layer: Layer) -> None:
    """Kept rows would not follow what their job does not hold."""
    solved = (f"parquet.{name}" for source in ROLLED_UP_FROM[layer] for name in source.relations)
    readable = {"manifest.sites", "manifest.indices", *solved}
    nodes, filed = roll_up_nodes(project, layer)
    for node in nodes:
        if node not in filed and (set(node.sources) - readable or "store.root()" in node.sql):
            raise WarehouseError(
                f"A model of the layer {layer.name} reads {node.name}, which a roll-up does not "
                "hold. Join that in a view over the model."
            )


def _drop_removed(db: Connection, project: Project) -> None:
    """Private views and table macros that the project no longer has. Public ones stay for ever."""
    macros = {(n.schema, n.name) for n in project.nodes if n.kind == "table_macro"}
    views = {(n.schema, n.name) for n in project.nodes} - macros
    found = db.execute(
        """select * exclude (database_name) from (
            select 'view', schema_name, view_name as name, database_name from duckdb_views()
            union all select 'macro table', schema_name, function_name, database_name
            from duckdb_functions() where function_type = 'table_macro'
        )
        where database_name = current_database() and schema_name = 'store'
            and not starts_with(name, 'read_')"""
    ).fetchall()
    for kind, schema, name in found:
        if (schema, name) not in (views if kind == "view" else macros):
            db.execute(f'drop {kind} {schema}."{name}"')


def _drop_stored(db: Connection, name: str) -> None:
    db.execute(
        f"""drop view if exists main.{name}; drop view if exists store.{name};
        drop macro if exists store.read_{name}; drop table if exists store.shape_{name};
        delete from store.part_files where relation = '{name}';
        delete from store.stored_models where relation = '{name}'"""
    )


def _shape_only(db: Connection, node: Node) -> str:
    db.execute(f"create or replace table store.shape_{node.name} as from ({node.sql}\n) limit 0")
    keys = {
        "station",
        "day",
        *(each.tag for each in LAYERS if each.name == node.layer and each.tag),
    }
    if missing := keys - set(db.table(f"store.shape_{node.name}").columns):
        raise WarehouseError(f"The stored model {node.name} lacks {' and '.join(sorted(missing))}.")
    list_no_modelled_rows(db, node.name)
    return f"store.read_{node.name}()"


def model_hashes(project: Project, layer: Layer, constants: Mapping[str, str]) -> dict[str, str]:
    """For each stored model and data test: its SQL, its ancestors', and the constants in them.

    A seed's SQL holds its rows.
    """
    hashes = {}
    for node in project.of_layer(layer.name):
        lineage = sorted(
            (n.name, n.kind, n.parameters, n.sql) for n in project.lineage([node.name])
        )
        used = [how for name, how in constants.items() if any(name in n[-1] for n in lineage)]
        hashes[node.name] = digest(lineage, used)
    return hashes


def enter_models(
    draft: Draft, layer: Layer, project: Project, hashes: Mapping[str, str]
) -> list[str] | None:
    """Record the layer's models, and give the stored ones that changed. Their files are dropped.

    An empty list means that only the data tests changed, and None that nothing did.
    """
    stored = [node.name for node in project.of_layer(layer.name) if node.kind == "stored"]
    tests = digest({name: hashed for name, hashed in hashes.items() if name not in stored})
    new = [
        {"relation": name, "layer": layer.name, "hash": hashes[name], "tests_hash": tests}
        for name in sorted(stored)
    ]
    old = records(draft.db, "from store.stored_models where layer = ? order by all", layer.name)
    if new == old:
        return None
    before = {(row["relation"], row["hash"]) for row in old}
    changed = [name for name in stored if (name, hashes[name]) not in before]
    draft.delete("part_files", [{"relation": name} for name in changed])
    draft.delete("stored_models", [{"relation": name} for name in stored])
    draft.insert("stored_models", new)
    return changed
