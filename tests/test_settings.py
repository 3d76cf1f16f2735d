import pytest

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.projects import load_settings, parse_settings


def test_an_empty_file_gives_the_defaults():
    settings = parse_settings("")
    assert (settings.methods, settings.statement_lag_days, settings.statement_max_age_months) == (None, 0, 18)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nstatement_lag_day = 3", "line 2, statement_lag_day: unknown key. Did you mean 'statement_lag_days'?"),
        ("[edf]\n\nkind = ['bank']", "line 3, edf.kind: unknown key. Did you mean 'kinds'?"),
        (
            "[feeds.payments]\ndate_fromat = '%d'",
            "line 2, feeds.payments.date_fromat: unknown key. Did you mean 'date_f",
        ),
        ("[feeds.payment]", "Did you mean 'payments'?"),
        ("# methods\nmethods = [\n'edf',\n'behavior']", "line 2, methods[2]"),
        ("methods = ['behavior']", "Did you mean 'behaviour'?"),
        ("statement_lag_days = '30'", "should be a valid integer, not '30'"),
        ("statement_lag_days = -1", "greater than or equal to 0"),
        ("memory_limit = 'lots'", "not a size"),
        ("[schedule]\ntimezone = 'Europe/Kiyv'", "not a time zone. Did you mean 'Europe/Kyiv'?"),
        ("[master_scale]\nA = 0.5\nB = 0.1\nC = 1", "must rise"),
        ("methods = ", "not valid TOML"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, message):
    with pytest.raises(InputError) as caught:
        parse_settings(text)
    assert message in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_is_read(tmp_path, encoding):
    (tmp_path / "pd.toml").write_bytes("statement_lag_days = 7\r\n".encode(encoding))
    assert load_settings(tmp_path / "pd.toml").statement_lag_days == 7
