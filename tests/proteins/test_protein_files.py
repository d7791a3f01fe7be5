"""Sequences, features and synonyms in every format; tables of proteins."""

import pandas as pd
import pytest

from skyline_tool.design.settings import Settings
from skyline_tool.messages import InputError
from skyline_tool.readers.proteins.annotations import looks_like_features, read_annotations
from skyline_tool.readers.proteins.fasta import read_fasta
from skyline_tool.readers.proteins.identifiers import (
    looks_like_names,
    read_asked,
    read_peptide_names,
)
from skyline_tool.workflows.inputs.proteins import load_proteome
from tests.proteins.naming import check_names

SEQUENCE = "MKLAVNGSTEEFDGHAK"
FEATURES = {("SIGNAL", 1, 4), ("CHAIN", 5, 17), ("CARBOHYD", 6, 6), ("PROPEP", 0, 4)}
HEAD = (
    "ID   TOY_HUMAN   Reviewed;   17 AA.\nAC   P11111; P22222;\n"
    "GN   Name=TOY {ECO:1}; Synonyms=OLD1,\nGN   OLD2;\n"
)
TAIL = "SQ   SEQUENCE   17 AA;\n     MKLAVNGSTE EFDGHAK\n//\n"
WITH_SEQUENCES = {
    "new.txt": HEAD
    + 'FT   SIGNAL          1..4\nFT                   /evidence="E"\nFT   PROPEP          ?..4\n'
    + 'FT   CHAIN           5..17\nFT                   /note="A toy"\nFT   CARBOHYD        6\n'
    + "FT   DOMAIN          2..9\nFT   MOD_RES         P11111-2:30\n"
    + TAIL,
    "old.dat": HEAD
    + "FT   SIGNAL       <1      4\nFT   PROPEP        ?      4\n"
    + "FT   CHAIN         5     17   A toy.\n"
    + "FT                                /FTId=PRO_1.\nFT   CARBOHYD      6      6   N-linked.\n"
    + TAIL,
    "entry.xml": f"""<?xml version="1.0"?><uniprot xmlns="http://uniprot.org/uniprot"><entry>
        <accession>P11111</accession><name>TOY_HUMAN</name>
        <gene><name type="primary">TOY</name><name type="synonym">OLD2</name></gene>
        <feature type="signal peptide"><location><begin position="1"/><end position="4"/></location>
        </feature><feature type="propeptide"><location><begin status="unknown"/><end position="4"/>
        </location></feature><feature type="chain"><location><begin position="5"/>
        <end position="17"/></location></feature><feature type="glycosylation site"><location>
        <position position="6"/></location></feature><sequence>{SEQUENCE}</sequence></entry>
        </uniprot>""",
    "entry.peff": "# PEFF 1.0\n# //\n>sp:P11111 \\ID=TOY_HUMAN \\GName=(TOY)(OLD2) "
    "\\ModRes=(6||N-linked (GlcNAc...)) \\Processed=(1|4|PEFF:0001021|signal peptide)"
    f"(?|4|PEFF:0001034|propeptide)(5|17|PEFF:0001020|mature protein)\n{SEQUENCE}\n",
}
WITHOUT_SEQUENCES = {
    "entry.gff": "##gff-version 3\n"
    + "".join(
        f"P11111\tUniProtKB\t{cells}\t.\t.\t.\tNote=A%3B b\t\n"
        for cells in (
            "Signal peptide\t1\t4",
            "Propeptide\t.\t4",
            "Chain\t5\t17",
            "Glycosylation\t6\t6",
        )
    ),
    "export.tsv": "Entry\tSignal peptide\tPropeptide\tChain\tGlycosylation\nP11111\tSIGNAL 1..4; "
    '/evidence="ECO:1"\tPROPEP ?..4\tCHAIN 5..17; /note="A; B"\tCARBOHYD 6; CARBOHYD P11111-2:9\n',
    "rows.csv": "accession,feature,start,end\nP11111,SIGNAL,1,4\nP11111,PROPEP,,4\n"
    "P11111,CHAIN,5,17\nP11111,CARBOHYD,6,6\nP11111,VARIANT,3,3\n",
}


def features_in(path):
    table = read_annotations(path).features
    return table[table.feature != "WHOLE"]


@pytest.mark.parametrize("name", WITH_SEQUENCES | WITHOUT_SEQUENCES)
def test_every_format_gives_the_same_features(write, name):
    found = features_in(write(name, (WITH_SEQUENCES | WITHOUT_SEQUENCES)[name]))
    assert set(zip(found.feature, found.start, found.end, strict=True)) == FEATURES
    assert set(found.accession) == {"P11111"}


@pytest.mark.parametrize("name", WITH_SEQUENCES)
def test_whole_entries_serve_as_a_fasta_with_features_and_synonyms(usable, write, name):
    path = write(name, WITH_SEQUENCES[name])
    assert usable(path, proteins="old2") == {"P11111": ["VNGSTEEFDGHAK"]}


def test_uniprots_three_forms_of_the_same_entries_agree(data):
    folder = data / "proteins" / "uniprot_formats"
    paths = [folder / f"eight_entries_2010.{end}" for end in ("txt.gz", "xml.gz", "gff")]
    text, xml, gff = (
        {row[:4] for row in features_in(path).itertuples(index=False) if row.start and row.end}
        for path in paths
    )
    assert text == xml == gff
    assert len(text) > 30
    columns = ["protein", "name", "gene", "sequence"]
    assert read_fasta(paths[:1])[columns].equals(read_fasta(paths[1:2])[columns])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n", "no protein features"),
        (
            "##gff-version 3\nP1\tUniProtKB\tChain\tx\t4\t.\t.\t.\t.\n",
            "line 2: 'x' is not a position",
        ),
        (HEAD, "ends inside the entry"),
    ],
)
def test_useless_features_are_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        read_annotations(write("features.txt", content))


@pytest.mark.parametrize(
    ("sequence", "message"),
    [("MKVLDE" * 20_000, "over 100,000 residues"), ("atggcctagcn" * 9, "nucleotide")],
    ids=["overlong", "nucleotides"],
)
def test_what_is_no_protein_is_refused(write, sequence, message):
    with pytest.raises(InputError, match=f"line 3: .*{message}"):
        read_fasta([write("p.fasta", f">A\nMKV\n>B\n{sequence}\n")])


def test_sequences_without_features_are_said_to_be_so(write, warned):
    assert read_annotations(write("p.fasta", ">A GN=B\nMKV\n")).synonyms.empty
    assert "no protein features" in warned[0]


def test_a_silk_is_not_taken_for_nucleotides(write):
    assert len(read_fasta([write("p.fasta", ">silk\n" + "GAGAGT" * 30)])) == 1


def test_names_find_what_is_expected_in_real_files(data, human, warned):
    folder = data / "engines"
    for case in pd.read_csv(folder / "expected_proteins.tsv", sep="\t").itertuples():
        path = folder / case.file
        fasta, proteins = (human, str(path)) if case.role == "list" else (path, case.name)
        settings = Settings(fasta=fasta, proteins=proteins)
        accessions = load_proteome([], settings)[0].accessions
        (found,) = [one for one in check_names(settings) if one.name == case.name]
        assert case.finds in [accessions[row] for row in found.rows], case


def test_isoforms_of_a_plant_gene_are_one_protein(usable, cases):
    araport = cases / "reports" / "araport_headers.fasta"
    for name in ("AT1G99910", "TST1"):
        (found,) = check_names(Settings(fasta=araport, proteins=name))
        assert found.rows == (0, 1)
    for level in ("gene", "protein"):
        assert "VLDAGTNFEIR" in usable(araport, uniqueness=level)["AT1G99910.1"]
        ensembl = usable(cases / "reports" / "ensembl_plants_headers.fasta", uniqueness=level)
        assert "AVFPSIVGDPR" in ensembl["AT2G99920.1"]
    assert "VLDAGTNFEIR" not in usable(araport, uniqueness="isoform").get("AT1G99910.1", [])


def test_protein_groups_lose_decoys_and_mere_contaminants(write, warned):
    path = write(
        "proteinGroups.txt",
        "Protein IDs\tMajority protein IDs\tGene names\tPeptides\tReverse\tid\n"
        "P1;P2;P3\tP1;P2\tAAA\t5\t\t0\nCON__P4\tCON__P4\t\t2\t\t1\n"
        "CON__P5;P5\tCON__P5;P5\tALB\t9\t\t2\nREV__P6\tREV__P6\t\t1\t+\t3\n",
    )
    assert [one.names for one in read_asked([str(path)])] == [
        ("P1", "P2", "P3", "AAA"),
        ("P5", "ALB"),
    ]
    assert "2 rows" in warned[0]


def test_a_differential_expression_may_name_its_genes_in_a_nameless_column(write, warned):
    path = write("de.csv", '"","log2FoldChange","padj"\n"AAA",2,0.01\n"BBB",0.1,0.9\n"CCC",0,NA\n')
    assert [one.names for one in read_asked([str(path)])] == [("AAA",), ("BBB",), ("CCC",)]
    assert "2 of 3" in warned[0]


@pytest.mark.parametrize(
    ("content", "features", "names"),
    [
        (WITHOUT_SEQUENCES["entry.gff"], True, False),
        ("symbol\tprev_symbol\nA\tB\n", True, True),
        ("gene,padj\nTP53,0.1\n", False, True),
        ("TP53\nALB\nP02768\n", False, True),
        ("protein,peptide\nALB,LVNEVTEFAK\n", False, False),
        ("LVNEVTEFAK\nAC[+57]DEFGK\nYLYEIAR/2\n", False, False),
    ],
)
def test_files_about_proteins_are_told_from_files_of_peptides(write, content, features, names):
    path = write("file.txt", content)
    assert (looks_like_features(path), looks_like_names(path)) == (features, names)


def test_one_table_gives_proteins_to_target_or_peptides_to_pin(write):
    path = str(write("t.csv", "protein,peptide\nP02768-2,LVNEVTEFAK\n"))
    assert [one.names for one in read_asked([path])] == [("P02768-2", "P02768")]
    assert read_peptide_names([path]) == ["LVNEVTEFAK"]
