import re
from collections import Counter

from helpers import ROOT


def test_no_name_stands_for_two_classes():
    files = [*ROOT.glob("src/**/*.py"), *ROOT.glob("workflow/**/*.py")]
    names = Counter(n for file in files for n in re.findall(r"(?m)^class (\w+)", file.read_text()))
    assert names["Operator"] == 1
    assert [name for name, count in names.items() if count > 1] == []
