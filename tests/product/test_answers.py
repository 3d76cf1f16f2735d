"""The schema `answers`, the ranks of the tables, and `sql` on a terminal."""

import duckdb
import pytest

from pd_pipeline.answers.tables import ANSWERS
from pd_pipeline.cli.output import fitted_table
from pd_pipeline.engine.catalogue import catalogue

from small_project import rows
from support import cli

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("table", ANSWERS, ids=lambda table: table.name)
def test_an_answer_has_its_declared_columns_and_key_under_any_name_of_the_file(reference, table):
    with duckdb.connect() as db:
        db.execute(f"attach '{reference / 'warehouse.duckdb'}' as other (read_only)")
        view, key = f"other.answers.{table.name}", ", ".join(table.key)
        assert {name: kind.lower() for name, kind, *_ in db.execute(f"describe {view}").fetchall()} == table.types
        assert not db.execute(f"select {key} from {view} group by all having count(*) > 1").fetchall()


def test_obligors_loans_and_the_provision_add_up_to_the_evidence(reference):
    totals = [
        rows(reference, f"select month, round(sum(ecl), 4) from {name} group by 1 order by 1")
        for name in ("ecl", "answers.obligors", "answers.loans", "answers.provision")
    ]
    assert len(totals[0]) == 24
    assert totals[1:] == [totals[0]] * 3
    assert not rows(
        reference,
        "select month, entity_id, pd from obligor_pd except select month, entity_id, pd from answers.obligors",
    )
    by_stage = "stage_1_ecl + stage_2_ecl + stage_3_ecl"
    assert not rows(reference, f"from answers.provision where abs({by_stage} - ecl) > 1e-6 or loans <> 20")


def test_every_published_table_has_a_rank_and_the_answers_come_first(reference):
    published = "select if(table_schema = 'main', '', table_schema || '.') || table_name from information_schema.tables"
    published += " where table_catalog = 'warehouse' and table_schema in ('main', 'answers', 'audit')"
    ranks = {entry.name: entry.rank for entry in catalogue()}
    assert {name for (name,) in rows(reference, published)} == set(ranks)
    assert [ranks[name] for name in ("answers.loans", "ecl", "edf_models", "e_mu")] == [
        "answers",
        "evidence",
        "evidence",
        "papers",
    ]
    assert "answers.obligors" in cli("help", "tables").stdout.splitlines()[1]


def test_a_table_fits_the_terminal_and_names_what_it_leaves_out():
    names, row = ["month", "reason", *(f"column_{n}" for n in range(8))], ["2024-01", "word " * 40, *range(8)]
    text = fitted_table(names, [row], 80)
    assert max(map(len, text.splitlines())) <= 80
    assert "column_7. Select fewer columns" in text.replace("\n", " ")
    assert "word " * 39 in fitted_table(names, [row], 1000)
