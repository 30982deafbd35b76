"""What a user can say about a log: a pattern, and the words for a loss. And gzip."""

import gzip
import json

import pytest

from .helpers import SAMPLES, arrivals, counts, packets, refusal, write

GOT = arrivals(seed=1)
PATTERN = r"got #(?P<seq>\d+)"


def with_losses(lost="Timeout", arrived="OK"):
    return ["n,status", *(f"{n},{arrived if n in GOT else lost}" for n in range(120))]


def test_a_pattern_ignores_other_lines_and_guesses_nothing(tmp_path):
    lines = [text for n in GOT for text in (f"seq={n + 9} sent", f"error 3: got #{n} timeout")]
    assert packets(write(tmp_path, a=lines), pattern=PATTERN) == [(120, GOT)]


def test_a_pattern_names_users_and_losses(tmp_path):
    other = arrivals(seed=2)
    lines = [
        f"{user} {n}{'' if n in got else ' gone'}"
        for n in range(125)
        for user, got in (("a", GOT), ("b", other))
    ]
    pattern = r"(?P<user>\w) (?P<seq>\d+)(?P<lost> gone)?"
    assert packets(write(tmp_path, a=lines), pattern=pattern) == [(125, GOT), (125, other)]


def test_a_counter_in_a_pattern_may_wrap_and_start_again(tmp_path):
    folder = write(tmp_path / "wraps", a=[f"got #{(n + 65_500) % 2**16}" for n in GOT])
    assert packets(folder, pattern=PATTERN) == [(120, GOT)]
    lines = [f"{run}: got #{n}" for run in "ab" for n in GOT]
    assert counts(write(tmp_path / "again", a=lines), pattern=PATTERN) == [(2 * len(GOT), 240)]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"pattern": "("}, "is not a regular expression (missing )"),
        ({"pattern": "(?P<seq>[[:digit:]]+)"}, "is not a regular expression"),
        ({"pattern": r"got #(\d+)"}, "has no group named seq"),
        ({"pattern": r"(?P<seq>\d+)(?P<usr>.)"}, "has the unknown group 'usr'"),
        ({"pattern": r"rx (?P<seq>\d+)"}, "matches no line. Make it fit lines such as `got #"),
        ({"pattern": r"(?P<seq>\w+)"}, "not a whole number"),
        ({"pattern": 7}, "in quotes"),
        ({"pattern": PATTERN, "by": "node"}, "pattern and by are both given"),
        ({"lost": "Timeout"}, "no field is ever 'Timeout'"),
        ({"lost": ","}, "does not say what marks a lost packet"),
    ],
)
def test_a_bad_option_gets_one_message(tmp_path, options, expected):
    assert expected in refusal(write(tmp_path, a=[f"got #{n}" for n in GOT]), **options)


@pytest.mark.parametrize("lost", ["Timeout", "timeout", "Error,Timeout", ["Error", "Timeout"]])
def test_words_mark_the_losses(tmp_path, lost):
    assert packets(write(tmp_path, a=with_losses()), lost=lost) == [(120, GOT)]


def test_a_status_with_further_values_is_refused_with_them(tmp_path):
    folder = write(tmp_path, a=[*with_losses(), "120,Error"])
    assert "also has the values 'OK' and 'Error'" in refusal(folder, lost="Timeout")
    assert packets(folder, lost="Timeout,Error") == [(121, GOT)]


@pytest.mark.parametrize("token", ["3f1c-bad0-47", "9bad4e", "Glossop", "dropbox"])
def test_a_word_for_loss_inside_another_token_marks_nothing(tmp_path, token):
    lines = [json.dumps({"fCnt": n, "id": token if n == GOT[1] else "x"}) for n in GOT]
    assert packets(write(tmp_path, a=lines)) == [(120, GOT)]


@pytest.mark.parametrize("cell", ["#N/A", "#DIV/0!", "#VALUE!", "#7"])
def test_a_cell_that_starts_with_a_hash_is_no_comment(tmp_path, cell):
    lines = ["level,seq", *(f"{cell if n == GOT[5] else -70},{n}" for n in GOT)]
    assert packets(write(tmp_path, a=lines)) == [(120, GOT)]


def test_a_null_counter_is_not_a_lost_packet(tmp_path):
    lines = [json.dumps({"seq": n}) for n in (0, 1, None, 2, 3, 5, 6, 7)]
    assert counts(write(tmp_path / "beside", a=lines)) == [(7, 8)]
    lines = [json.dumps({"seq": n}) for n in (0, 1, None, 3, 4, 5, 6, 7)]
    assert "may be the packet that is missing" in refusal(write(tmp_path / "instead", a=lines))


@pytest.mark.parametrize("name", ["ping_windows.txt", "uplinks.jsonl", "frame_first.csv"])
def test_gzip_is_read_as_it_is(tmp_path, name):
    plain = SAMPLES / "field" / name
    assert packets(write(tmp_path, a=gzip.compress(plain.read_bytes()))) == packets(plain)
