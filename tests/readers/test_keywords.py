"""One declaration of an option serves Python, the commands and the app."""

import argparse
import inspect

import pytest

import exactfd
from exactfd.cli.options import add_instance_options
from exactfd.readers.keywords import FILE_OPTIONS, OPTIONS
from exactfd.readers.plan import COLUMN_ROLES


@pytest.mark.parametrize("function", [exactfd.read, exactfd.inspect])
def test_help_shows_every_keyword_and_no_other_is_taken(function):
    path, *keywords = inspect.signature(function).parameters.values()
    assert path.name == "path"
    assert {keyword.name: keyword.default for keyword in keywords} == dict.fromkeys(OPTIONS)
    assert function(path=b"[[1, 2]]", **dict.fromkeys(OPTIONS))
    with pytest.raises(TypeError, match=rf"{function.__name__}\(\) got an unexpected .* 'demnd'"):
        function(b"[[1, 2]]", demnd=2)


def test_a_command_has_every_option_and_gives_none_by_default():
    add_instance_options(parser := argparse.ArgumentParser())
    assert vars(parser.parse_args([])) == dict.fromkeys(["capacity", *OPTIONS])


@pytest.mark.parametrize("name", FILE_OPTIONS)
def test_a_file_of_rules_has_its_words_in_the_app_and_a_table_has_its_sheet(name):
    assert len(OPTIONS[name].in_app) == 2
    assert (f"{name}_sheet" in OPTIONS) == (name in COLUMN_ROLES)
