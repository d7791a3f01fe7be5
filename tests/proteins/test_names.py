"""Aliases, former symbols, entry names and what the user is told of them."""

import pytest

from skyline_tool.design.settings import Settings
from skyline_tool.messages import InputError
from tests.proteins.naming import check_names

FASTA = """
>sp|P11111|ONE_HUMAN First protein OS=Homo sapiens GN=AAA1
LVNELTEFAK
>sp|P22222|TWO_HUMAN Protein two OS=Homo sapiens GN=BBB
SHAVEDLLGTR
>sp|P33333|THREE_HUMAN Third protein OS=Homo sapiens GN=OLDC
GENEWLDEAK
"""
HGNC = """symbol\talias_symbol\tprev_symbol\tuniprot_ids\tensembl_gene_id
AAA1\tNICK|BOTH|BBB|GONE\tFORMER\tP11111\tENSG00000000001
BBB\tBOTH\t\tP22222\t
CCC\t\tOLDC\tP33333\t
GONE\t\t\tP44444\t
"""


@pytest.fixture
def files(write):
    return {"fasta": write("p.fasta", FASTA), "features": write("hgnc.txt", HGNC)}


@pytest.mark.parametrize(
    ("name", "accession", "note"),
    [
        ("nick", "P11111", "nick is an alias of AAA1 (P11111)"),
        ("FORMER", "P11111", "FORMER is a former symbol of AAA1"),
        ("ENSG00000000001.7", "P11111", "an identifier of AAA1"),
        ("CCC", "P33333", "the symbol of CCC (P33333)"),
        ("two", "P22222", "TWO_HUMAN (BBB, P22222, Protein two)"),
        ("TWO_HUMAN", "P22222", None),
        ("sp|P22222|RENAMED_HUMAN", "P22222", None),
        ("BBB", "P22222", None),
    ],
)
def test_a_name_is_mapped_and_the_mapping_reported(chosen, files, warned, name, accession, note):
    selection = chosen(**files, proteins=name)
    assert [selection.proteome.accessions[row] for row in selection.to_digest] == [accession]
    said = [text for text in warned if text.startswith("--proteins")]
    assert note in said[0] if note else not said


def test_an_ambiguous_alias_is_refused_with_its_candidates(chosen, files):
    with pytest.raises(InputError, match=r"BOTH could be AAA1 \(P11111\) or BBB \(P22222\)"):
        chosen(**files, proteins="AAA1,BOTH")


def test_an_absent_genes_symbol_is_not_taken_for_anothers_alias(files):
    (found,) = check_names(Settings(**files, proteins="GONE"))
    assert not found.found
    assert "P44444" in found.note


def test_an_entry_name_that_only_spells_the_same_is_not_taken(files):
    (found,) = check_names(Settings(**files, proteins="one"))
    assert not found.found
    assert "ONE_HUMAN (AAA1, P11111, First protein)" in found.note


def test_another_gene_is_never_suggested(chosen, files, warned):
    chosen(fasta=files["fasta"], proteins="BBB,AAA2,ODLC,44806")
    assert "AAA2, ODLC (is it a misspelling of OLDC?), 44806 (it may be a gene" in warned[0]
    assert "Aliases and former symbols are not known" in warned[0]


def test_aliases_and_genes_find_the_inputs_proteins(usable, files, write):
    table = write("t.csv", "protein,peptide\nAAA1,LVNELTEFAK\n1/P22222,SHAVEDLLGTR\n")
    assert list(usable(table, features=files["features"], proteins="NICK")) == ["AAA1"]
    assert len(usable(table, fasta=files["fasta"], proteins="P11111,BBB")) == 2
    assert list(usable(table, fasta=files["fasta"], proteins="P11111")) == ["AAA1"]


def test_the_user_is_told_that_the_inputs_proteins_were_left_out(usable, files, cases, warned):
    report = cases / "design" / "two-gradients-short.csv"
    assert list(usable(report, fasta=files["fasta"], proteins="BBB")) == ["P22222"]
    assert any("leaves out 8 proteins of the input" in text for text in warned)
    assert len(usable(report, fasta=files["fasta"], proteins=["BBB", str(report)])) == 9


def test_real_aliases(data, human):
    genes = data / "proteins" / "human_genes.tsv.gz"
    found = check_names(Settings(fasta=human, features=genes, proteins="HER2,p53,HIST1H4A,TF,PSA"))
    for one, accession in zip(found, ["P04626", "P04637", "P62805"], strict=False):
        assert one.found
        assert accession in one.note
    assert (found[3].found, found[3].note) == (True, "")
    assert found[4].refused
    assert "KLK3" in found[4].note
