"""A table of targets is read as it was meant, or else refused. No number in it is passed over in silence."""

import io

import pandas
import pytest

from solver import InputError
from solver.empirical.fit import targetable
from solver.empirical.target_file import read_target_file, read_targets
from solver.empirical.targets import Moment

BOTH = Moment("she_gives", 0.14, 0.005), Moment("his_mean_wealth", 200)


def read(tmp_path, content):
    (path := tmp_path / "targets.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_target_file(path, targetable({}))


@pytest.mark.parametrize(
    "content",
    [
        "statistic,value,standard_error\nshe_gives,0.14,0.005\nhis_mean_wealth,200,\n",
        "she_gives,14%,0.5%\rhis_mean_wealth,200",
        "sep=;\r\nMine;;\r\n;;\r\nMoment;Target;S.E.\r\nShe gives;14 %;0,5 %\r\nHis mean wealth;200,0;NA\r\n",
        "\ufeffSource\tSE\tName\tEstimate\nHRS 1992\t(0.005)\tshe_gives\t.14\n\n# ours\n\t\this-mean-wealth\t2e2\nNote",
        "she_gives,0.14,0.005\nhis_mean_wealth,200".encode("utf-16"),
        ",statistic,value,se\n0,she_gives,0.14,0.005\n1,his_mean_wealth,200.0,nan\n",
        ",she_gives,his_mean_wealth\nvalue,0.14,200\nse,0.005,\n",
        b'statistic,value,note\nshe_gives,14% +/- 0.5%,"caf\xe9, 2nd wave"\nhis_mean_wealth,200,',
        "Targets\nshe_gives,0.14,0.005\nhis_mean_wealth,200",
        "target,value,Std. Err. (clustered)\nshe_gives,0.14,0.005\nhis_mean_wealth,200",
        "# statistic,se,value\nshe_gives,0.005,0.14\nhis_mean_wealth,,200",
        "she_gives,his_mean_wealth\n0.14,200\n(0.005),",
        "she_gives,his_mean_wealth,row\n0.005,,se\n0.14,200,value",
        "statistic,value,se,unit\nshe_gives,14,0.5,per cent\nhis_mean_wealth,200,,",
        "statistic,value,unit\nshe_gives,14 ± 0.5,%\nhis_mean_wealth,200,",
        "statistic,value,label,se\nshe_gives,0.14,She gives,0.005\nhis_mean_wealth,200,His mean wealth,",
    ],
)
def test_targets_are_read_as_people_save_them(tmp_path, content):
    assert read(tmp_path, content) == (BOTH, ())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("statistic,value\nshe_givs,0.14\nhe_gives,0.01", 'Line 2: Unknown statistic "she_givs"'),
        ("she_givs,0.14", 'Line 1: Unknown statistic "she_givs"'),
        ("statistic,value\nhis_mean_wealth,200,5", "Line 2 has more cells"),
        ("statistic,value (%)\nhe_gives,0.5", "not clear what"),
        ("statistic,value,spread\nhe_gives,0.02,0.004", "call it standard_error"),
        ("his_mean_wealth;1.200", "ambiguous"),
        ("he_gives,\nshe_gives,0.1", "Line 1: he_gives must be"),
        ("he_gives,0.1\nhe_gives,0.2", "two targets"),
        ("statistic,value,source,weight\nshe_gives,0.085,survey,4", 'cannot use the column "weight"'),
        ("she_gives,his_mean_wealth\n0.07,200\n0.065,190", '"0.065", the second number under she_gives'),
        ("variable,value,sd,n\nhis_mean_wealth,200,350,4000", 'the column "sd"'),
        ("# variable,value,sd\nhis_mean_wealth,200,350", 'the column "sd"'),
        (",she_gives,his_mean_wealth\nmean,0.07,200\nstd,0.2,350", 'the row "std"'),
        ("statistic,value,source,ci_low\nhis_mean_wealth,200,HRS,180", 'the column "ci_low"'),
        ("statistic,value,source,se (%)\nhis_mean_wealth,200,HRS,5", r'the column "se \(%\)"'),
        ("statistic,value,se,robust_se\nhis_mean_wealth,200,5,7", 'Both the column "se" and the column "robust_se"'),
        ("statistic,value,target\nhis_mean_wealth,190,200", 'Both the column "value" and the column "target"'),
        ("statistic;value;standard_error\nher_mean_wealth;125000;4.000", '"4.000" in the column "standard_error"'),
        ("she_gives\t0,14\nher_mean_wealth\t1.250", "Write 1250 or 1.2500"),
        ("her_mean_wealth;125000 ± 4.000", "ambiguous"),
        ("statistic\tvalue\tse\nher_mean_wealth\t125.000\t4.000", "Write 125000 or 125.0000"),
        ("statistic,value,se\nher_mean_wealth,1,250", 'Line 2: "1,250" is ambiguous. Write 1250'),
        ("her_mean_wealth,1,250", '"1,250" is ambiguous'),
        ("statistic,value\nshe_gives,0.07\n(0.004)\nhe_gives,0.01", r'Line 3: If "\(0.004\)" is a standard error'),
        ("his_mean_wealth,200\n± 10", 'Line 2: If "± 10" is a standard error'),
        ("statistic,value,unit\nhe_gives,0.9,per 1000", 'The column "unit" says "per 1000"'),
        ("statistic,value,unit\nhis_mean_wealth,200,% of income", "not a share"),
        ("value,statistic\n0.14,she_givs\n0.01,he_gives", 'Line 2: Unknown statistic "she_givs"'),
        ("statistic,value\nshe_gives,0.14\nhe_gives;0.01", "looks like a target"),
        ("statistic,value,se\nshe_gives,0.14,0.01\nstatistic,se,value\nhe_gives,0.001,0.01", "another table"),
        ("", "no targets"),
        (b"PK\x03\x04", "Excel workbook"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_line(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "moment", "note"),
    [
        ("statistic,value,source,robust_se\nshe_gives,0.085,survey,0.004", ("she_gives", 0.085, 0.004), ""),
        ("statistic,value,source,bootstrap_se\nhis_mean_wealth,200,survey,10", ("his_mean_wealth", 200, 10), ""),
        ("statistic,value,source,boot.se\nshe_gives,0.085,survey,5e-04", ("she_gives", 0.085, 0.0005), ""),
        ("Moment,Data,Estimate\nshe_gives,0.07,0.065", ("she_gives", 0.07, None), 'the column "Estimate"'),
        ("Moment,Data,Data SE,Model SE\nshe_gives,0.07,0.01,0.02", ("she_gives", 0.07, 0.01), '"Model SE"'),
        ("variable,mean,sd,se\nhis_mean_wealth,200,350,5.5", ("his_mean_wealth", 200, 5.5), 'the column "sd"'),
        ("statistic,value,year\nshe_gives,0.07,1992", ("she_gives", 0.07, None), 'the column "year"'),
        ("statistic,value,Fehler\nhis_mean_wealth,200,10", ("his_mean_wealth", 200, None), "call it standard_error"),
        ("statistic,value,unit\nhe_gives,0.9,%", ("he_gives", 0.009, None), ""),
        ("statistic,value,note\nhe_gives,0.9,in percent", ("he_gives", 0.009, None), ""),
        ("statistic,value,unit\nhe_gives,0.9,fraction (not %)", ("he_gives", 0.9, None), ""),
        ("statistic,data,value\nhe_gives,1992 wave,0.01", ("he_gives", 0.01, None), 'the column "data"'),
        ("he_gives,0.01\nShe gives: 1992 wave only", ("he_gives", 0.01, None), "looks like a target"),
        ("statistic,value,unit\nhe_gives,0.9,share", ("he_gives", 0.9, None), ""),
        ("Shares (%)\nstatistic,value\nhe_gives,0.9", ("he_gives", 0.9, None), "Line 1 speaks of per cent"),
        ("statistic,value,unit\nhis_mean_wealth,200,$1000", ("his_mean_wealth", 200, None), '"$1000" is not applied'),
        ("Wave,3\nstatistic,value\nhe_gives,0.01", ("he_gives", 0.01, None), 'Line 1, "Wave, 3", is not used'),
        ("statistic;value\nher_mean_wealth;1.250,5", ("her_mean_wealth", 1250.5, None), ""),
        ("her_mean_wealth;1.250.000;4'000", ("her_mean_wealth", 1_250_000, 4000), ""),
        ("her_mean_wealth;200.5;4.125", ("her_mean_wealth", 200.5, 4.125), ""),
        ("her_mean_wealth,200,4.125", ("her_mean_wealth", 200, 4.125), ""),
        ("her_mean_wealth\t200.5\t4.125", ("her_mean_wealth", 200.5, 4.125), ""),
        ("her_mean_wealth,400,125", ("her_mean_wealth", 400, 125), ""),
        ("her_mean_wealth,1.0,250", ("her_mean_wealth", 1, 250), ""),
        ("statistic,value\nshe_gives,0.07\n0.004", ("she_gives", 0.07, None), 'Line 3, "0.004", is not used'),
        ("she_gives\n0.07", ("she_gives", 0.07, None), ""),
    ],
)
def test_every_number_is_used_rightly_or_has_a_note(tmp_path, content, moment, note):
    moments, notes = read(tmp_path, content)
    assert (moments, [note in each for each in notes]) == ((moment,), [True] if note else [])


LONG = pandas.read_csv(io.StringIO("statistic,value,standard_error\nshe_gives,0.14,0.005\nhis_mean_wealth,200,"))


@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        LONG.convert_dtypes(),
        LONG.set_axis([7, 3]),
        LONG.set_index("statistic"),
        LONG.set_index("statistic").rename_axis(None),
        LONG.set_index("statistic").T,
        pandas.DataFrame({"she_gives": ["14% ± 0.5%"], "his_mean_wealth": [200]}, index=["US"]),
        pandas.Series({"she_gives": (0.14, 0.005), "his_mean_wealth": 200}),
    ],
)
def test_a_frame_reads_as_its_file_does(frame):
    assert read_targets(frame, targetable({})) == (BOTH, ())


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (LONG.rename(columns={"standard_error": "sd"}), 'the column "sd"'),
        (LONG.replace("his_mean_wealth", "his_wealth"), "Row 2: Unknown statistic"),
        (pandas.DataFrame({"she_gives": [0.07, 0.065], "his_mean_wealth": [200, 190]}), "the second number"),
    ],
)
def test_a_doubtful_frame_is_refused(frame, words):
    with pytest.raises(InputError, match=words):
        read_targets(frame, targetable({}))
