import pytest

from patrol_adapt.formats.text import MAX_FILE_BYTES, decode, read_text
from support.map_samples import refusal

TEXT = "name: Dépôt\nx: 1\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_every_unicode_form_reads_alike(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    "text", ["a→b0;26.14;37\na→b1;21.05;38\n", "°C0;17.94;35\n°C1;44.12;42\n°C2;5.54;7\n"]
)
def test_utf8_is_never_taken_for_another_encoding_however_odd_the_text(text):
    assert decode(text.encode()) == text


def test_a_code_page_is_named_and_never_guessed():
    data = f"\n{TEXT}".encode("cp1252")
    assert refusal(decode, data).startswith("line 2: byte 0xe9 is not UTF-8")
    assert decode(data, "cp1252") == f"\n{TEXT}"
    assert "not a known text encoding" in refusal(decode, data, "klingon")


def test_a_byte_order_mark_overrules_the_given_encoding():
    assert decode(TEXT.encode("utf-8-sig"), "cp1252") == TEXT


@pytest.mark.parametrize(
    ("data", "cause"), [(b" \n", "empty"), (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary")]
)
def test_refuses_what_is_not_text(data, cause):
    assert cause in refusal(decode, data)


def test_refuses_a_missing_or_oversized_file(tmp_path):
    assert "No such file" in refusal(read_text, tmp_path / "huge")
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    assert "size limit of 64 MiB" in refusal(read_text, tmp_path / "huge")
