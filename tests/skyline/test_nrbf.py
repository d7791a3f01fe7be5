import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from skyline_tool.skyline.errors import RefusedError
from skyline_tool.skyline.nrbf import decode_reply, encode_call
from tests.standin.pipes import read_request, write_reply

REQUESTS = {
    "GetDocumentPath": [],
    "ImportProperties": ["ElementLocator,annotation_Score\r\nMolecule:/P1/PEPTIDEK,0.5\r\n"],
    "AddSpectralLibrary": ["Assay µ", r"C:\data\assay.blib"],
    "DeleteElements": [["Molecule:/P1/PEPTIDEK", "Molecule:/P1/ELVISK"]],
}


@pytest.fixture
def wire(data):
    return lambda name: (data / "skyline" / "wire" / f"{name}.bin").read_bytes()


@pytest.mark.parametrize("method", REQUESTS)
def test_requests_equal_the_bytes_of_the_real_formatter(wire, method):
    assert encode_call(method, *REQUESTS[method]) == wire(f"request-{method}")


def test_replies_of_the_real_formatter_are_read(wire):
    assert decode_reply(wire("response-void")) is None
    assert decode_reply(wire("response-string")) == r"C:\data\doc.sky"
    assert decode_reply(wire("response-int")) == 4242
    assert list(decode_reply(wire("response-version")).values()) == [25, 1, 0, 237]
    with pytest.raises(RefusedError, match="No report definition found"):
        decode_reply(wire("response-exception"))


def test_the_stand_in_speaks_like_the_real_formatter(wire):
    method = "AddSpectralLibrary"
    assert read_request(wire(f"request-{method}")) == (method, REQUESTS[method])
    assert write_reply() == wire("response-void")
    assert write_reply(r"C:\data\doc.sky") == wire("response-string")


@given(st.lists(st.text(), max_size=3), st.sampled_from([1, 128, 16_384]))
def test_text_of_any_length_survives_both_ways(texts, repeats):
    texts = [text * repeats for text in texts]
    assert read_request(encode_call("Method", *texts)) == ("Method", texts)
    assert [decode_reply(write_reply(text)) for text in texts] == texts


def test_a_reply_cut_short_is_a_failure():
    for reply in (write_reply("a long report"), write_reply(error="It broke")):
        for size in range(len(reply) - 1):
            with pytest.raises(RefusedError, match="could not decode"):
                decode_reply(reply[:size])


@given(st.integers(0, 330), st.binary(min_size=1, max_size=8))
def test_a_damaged_reply_raises_nothing_but_a_refusal(place, rubbish):
    reply = write_reply(error="It broke")
    with contextlib.suppress(RefusedError):
        decode_reply(reply[:place] + rubbish + reply[place + len(rubbish) :])
