"""A users table gives the same users however it was saved, or one message that says where."""

import pytest

from rlnc_multicast import InputError
from rlnc_multicast._config.limits import TABLE_BYTES
from rlnc_multicast._config.losses import make_users
from rlnc_multicast._config.users_table import parse_table, read_table
from rlnc_multicast._model import Group, Link

CLEAN = "user,loss,burst,count\nZoë,0.1,2.5,1\nroof,0.025,,1200\n"
USERS = (Group(Link(0.1, 2.5), 1, "Zoë"), Group(Link(0.025), 1200, "roof"))


def table(content):
    return parse_table(content if isinstance(content, bytes) else content.encode(), "u.csv")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n\n,,,\n"),
        CLEAN.replace("user,loss", "USER,Epsilon"),
        CLEAN.replace("0.1", "10%").replace("0.025", "2.5\N{NO-BREAK SPACE}%"),
        CLEAN.replace("loss", "PER (%)").replace("0.1", "10").replace("0.025", "2.5%"),
        CLEAN.replace("1200", '"1,200"').replace("0.025", '"0,025"').replace("Zoë", '"Zoë"'),
        CLEAN.replace("1200", "1 200").replace(",,", ",none,"),
        CLEAN.replace("\nroof", "\nuser,loss,burst,count\nroof"),
        f'Survey of 3 May, 5" masts\n\n{CLEAN}',
        f"Loss,,,\n{CLEAN}",
        "sep=;\n" + CLEAN.replace(",", ";"),
        ',count,"a\nnote",burst,loss,user\n0,1,"x,\ny",2.5,1e-1,Zoë\n1,1200.0,,,.025,roof',
        b"Caf\xe9\n" + CLEAN.encode(),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
    ],
)
def test_tables_as_people_save_them(content):
    assert table(content).groups == USERS


@pytest.mark.parametrize(
    "content",
    ["0.1\n0.25\n", "\n10%\n25 %", "0,1\n0,25", "loss\n0,1\n0,25", "# PER\n.1\n.25", "0.1,\n0.25,"],
)
def test_a_lone_column(content):
    assert table(content).groups == (Group(Link(0.1)), Group(Link(0.25)))


@pytest.mark.parametrize(
    "content",
    [
        "sent,received\n300,200",
        "Lost;Sent\n100;300",
        "sent,received,lost\n300,200,100",
        "sent,received,loss\n300,200,0.33",
        "sent,received,loss\n300,200,",
        "sent,lost,lost %\n300,100,33.3",
        "sent,received,PDR (%)\n300,200,66.7",
    ],
)
def test_counters(content):
    assert table(content).groups == (Group(Link(1 / 3), sent=300),)


@pytest.mark.parametrize(
    ("content", "line", "expected"),
    [
        ("user,loss\n\na,20", 3, "Write 20%"),
        ("loss %\n120", 2, "'120%'"),
        ("PRR\n97", 2, "Write 97% for a percentage, or head the column `pdr %`"),
        ("user,pdr\na,", 2, "pdr is empty"),
        ("pdr,prr\n0.9,0.9", 1, "Keep one column"),
        ("loss,pdr\n0.1,0.8", 2, "the loss gives 0.9"),
        ("sent,lost,pdr\n10,1,0.1", 2, "the counters give 0.9"),
        ("loss\n-0.1", 2, "0 to 1"),
        ("loss\nNaN", 2, "'NaN'"),
        ('user,loss\n"a\nb",0.1\nc,', 4, "loss is empty"),
        ("user,sent,received\na,10", 2, "received is empty"),
        ("sent,received\n,10", 2, "sent is empty"),
        ("loss,count\n0.1,", 2, "count is empty"),
        ("loss,count\n0.1,1.5", 2, "whole"),
        ("sent,received\n10,11", 2, "more than the 10 sent"),
        ("sent,lost\n0,0", 2, "sent is '0'"),
        ("sent;lost\n1.000;5", 2, "Write 1000"),
        ("sent;lost\n1,000;5", 2, "Write 1000 if ',' marks thousands, or 1 if it marks decimals"),
        ("sent,received,lost\n10,8,1", 2, "do not add up"),
        ("sent,received,loss\n1000,995,0.5", 2, "counters give 0.005"),
        ("user,loss\na,0,1", 2, "decimals with a point"),
        ('loss,note\n0.1,"open\n0.2,x\n', 2, "quotes"),
        ("title\nloss,PER\n0.1,0.2", 2, "Keep one column"),
        ("loss,burst\n0.1,0.5", 2, "under 1"),
        ("loss,burst\n0.9,2", 2, "at least 9"),
        ("site,sent,lost\na,10,1\nb,10,2\nTotal,20,3", 4, "summary"),
        ("loss,count\n0.1,1000000\n0.2,1", 3, "1,000,000 users"),
        ("\n".join(f"{n}e-5" for n in range(10_001)), 10_001, "10,000 distinct links"),
        ("#DIV/0!\n0.1", None, "'#DIV/0!'"),
        ("user,rssi\na,-70", None, "no usable column"),
        ("user,sent\na,70", None, "no usable column"),
        ("0 16\n1 15", None, "measure"),
        ("", None, "no usable column"),
        ("user,loss\n", None, "no users"),
        (b"PK\x03\x04\x14\x00", None, "workbook"),
        (b"\xd0\xcf\x11\xe0\xa1", None, "workbook"),
        (b"PAR1\x15\x00\x00", None, "not a text file"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake(content, line, expected):
    with pytest.raises(InputError) as refusal:
        table(content)
    assert str(refusal.value).startswith(f"u.csv, line {line}: " if line else "u.csv: ")
    assert expected in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_files_that_cannot_be_tables(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(TABLE_BYTES + 1)
    for name, expected in [("large.csv", "larger than"), ("none.csv", "cannot be"), ("", "folder")]:
        with pytest.raises(InputError, match=f"{name}: .*{expected}"):
            read_table(tmp_path / name)


def test_a_burst_goes_to_every_row_unless_the_table_has_its_own():
    users = make_users(None, table("user,loss\na,0.1\nb,0.2"), burst=3.0)
    assert users.groups == (Group(Link(0.1, 3.0), name="a"), Group(Link(0.2, 3.0), name="b"))
    with pytest.raises(InputError, match=r"^u\.csv: burst is given twice"):
        make_users(None, table(CLEAN), burst=3.0)


@pytest.mark.parametrize(
    "content", ["pdr\n0.9", "PRR\n90%", "PDR [%];x\n90,0;1", "loss,pdr\n0.1,90%", "loss,pdr\n,0.9"]
)
def test_a_delivery_ratio(content):
    assert table(content).groups == (Group(Link(0.1)),)


def test_a_table_implies_L():
    assert make_users(1201, table(CLEAN), None).L == 1201
    with pytest.raises(InputError, match=r"contradicts the 1201 users in u\.csv"):
        make_users(2, table(CLEAN), None)
