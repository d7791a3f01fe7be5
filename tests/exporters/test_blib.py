import re
import sqlite3
import struct
import zlib
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from exporters.blib import open_blib, write_blib
from exporters.errors import ExportError

SPECTRA = pd.DataFrame(
    {
        "sequence": ["ACDEFGK", "ELVISK", "ELVISK", "PEPTIDER"],
        "modified_sequence": [
            "A[+42.01057]C[+57.02146]DEFGK",
            "ELVISK",
            "ELVISK[+8.01420]",
            "PEPTIDER",
        ],
        "charge": [2, 1, 2, 3],
        "mz": [434.68, 688.42, 348.72, 319.49],
        "rt": [12.5, np.nan, 30.25, 7.0],
        "protein": ["Z9;A1", "O'Brien\"; DROP TABLE Proteins", "", "A1"],
        "score": [0.001, np.nan, np.nan, 0.0],
        "ion_mobility": [0.91, np.nan, np.nan, np.nan],
        "source": ["run 1", "", "", "run 1"],
    },
    index=[7, 3, 9, 1],
)
_RANDOM = np.random.default_rng(1)
PEAKS = pd.DataFrame(
    {
        "precursor": _RANDOM.permutation(np.repeat([0, 1, 2, 3], [5, 1, 4, 200])),
        "mz": _RANDOM.uniform(100, 1500, 210),
        "intensity": _RANDOM.uniform(0, 1e4, 210).astype(np.float32),
    }
)


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


def as_skyline_unpacks(blob, count, code):
    raw = blob if len(blob) == count * struct.calcsize(code) else zlib.decompress(blob)
    return list(struct.unpack(f"<{count}{code}", raw))


def expected_peaks(row):
    own = PEAKS[PEAKS["precursor"] == row].sort_values("mz")
    return own["mz"].tolist(), own["intensity"].tolist()


@pytest.fixture
def library(tmp_path):
    write_blib(tmp_path / "a.blib", "Assay: µ 1", SPECTRA, PEAKS)
    return tmp_path / "a.blib"


def test_mzspeclib_reads_the_same_peaks(library):
    mzspeclib = pytest.importorskip("mzspeclib")
    spectra = list(mzspeclib.SpectrumLibrary(filename=str(library)))
    assert [spectrum.precursor_charge for spectrum in spectra] == [2, 1, 2, 3]
    for row, spectrum in enumerate(spectra):
        mz, intensity = ([float(peak[place]) for peak in spectrum.peak_list] for place in (0, 1))
        assert (mz, intensity) == expected_peaks(row)


def test_peaks_survive_skylines_choice_of_compression_by_length(library):
    rows = query(
        library,
        "SELECT numPeaks, peakMZ, peakIntensity FROM RefSpectra "
        "JOIN RefSpectraPeaks ON id = RefSpectraID ORDER BY id",
    )
    unpacked = [(as_skyline_unpacks(m, n, "d"), as_skyline_unpacks(i, n, "f")) for n, m, i in rows]
    assert unpacked == [expected_peaks(row) for row in range(4)]


def test_header(library):
    ((lsid, created, *numbers),) = query(library, "SELECT * FROM LibInfo")
    assert re.fullmatch(r"urn:lsid:\w+:spectral_library:bibliospec:nr:[\w.-]+", lsid, re.ASCII)
    assert re.fullmatch(r"\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4}", created)
    assert numbers == [4, 1, 11]


def test_every_spectrum_has_one_best_time_row_without_peak_bounds(library):
    assert query(
        library,
        "SELECT s.retentionTime, t.retentionTime, fileName, RedundantRefSpectraID, bestSpectrum, "
        "t.startTime, t.endTime FROM RefSpectra s JOIN RetentionTimes t ON t.RefSpectraID = s.id "
        "JOIN SpectrumSourceFiles f ON f.id = SpectrumSourceID AND f.id = fileID AND f.id > 0",
    ) == [
        (time, time, source, 0, 1, None, None)
        for time, source in [
            (12.5, "run 1"),
            (None, "Assay: µ 1"),
            (30.25, "Assay: µ 1"),
            (7, "run 1"),
        ]
    ]


def test_scores_and_mobilities_refer_to_types_that_exist(library):
    assert query(
        library,
        "SELECT s.score, k.scoreType, t.ionMobility, m.ionMobilityType, "
        "t.collisionalCrossSectionSqA, t.ionMobilityHighEnergyOffset FROM RefSpectra s "
        "JOIN RetentionTimes t ON t.RefSpectraID = s.id JOIN ScoreTypes k ON k.id = s.scoreType "
        "JOIN IonMobilityTypes m ON m.id = t.ionMobilityType ORDER BY s.id LIMIT 2",
    ) == [
        (0.001, "GENERIC Q-VALUE", 0.91, "inverseK0(Vsec/cm^2)", 0, 0),
        (0, "UNKNOWN", 0, "none", 0, 0),
    ]


def test_numeric_columns_hold_numbers_and_annotations_are_empty(library):
    columns = query(
        library,
        "SELECT t.name, c.name, c.type FROM sqlite_master t, pragma_table_info(t.name) c "
        "WHERE t.type = 'table' AND c.type IN ('REAL', 'INTEGER', 'TINYINT')",
    )
    assert len(columns) > 40
    for table, column, kind in columns:
        stored = {row[0] for row in query(library, f"SELECT typeof({column}) FROM {table}")}
        assert stored <= {"null", "real" if kind == "REAL" else "integer"}, (table, column)
    assert query(library, "SELECT * FROM RefSpectraPeakAnnotations") == []


def test_modifications_and_proteins(library):
    assert query(library, "SELECT RefSpectraID, position, mass FROM Modifications") == [
        (1, 1, 42.01057),
        (1, 2, 57.02146),
        (3, 6, 8.0142),
    ]
    assert query(
        library,
        "SELECT RefSpectraId, accession FROM RefSpectraProteins l "
        "JOIN Proteins p ON p.id = ProteinId ORDER BY l.rowid",
    ) == [(1, "Z9"), (1, "A1"), (2, "O'Brien\""), (2, "DROP TABLE Proteins"), (4, "A1")]


def test_layout_equals_that_of_a_real_schema_11_library(library, data):
    real = data / "formats/blib/v11_diann_subset.blib"
    copy = library.with_name("real.blib")
    copy.write_bytes(real.read_bytes())
    for sql in (
        "SELECT t.name, c.cid, c.name, c.type FROM sqlite_master t, pragma_table_info(t.name) c "
        "WHERE t.type = 'table' ORDER BY 1, 2",
        "SELECT i.name, c.name FROM sqlite_master i, pragma_index_info(i.name) c ORDER BY 1, seqno",
        "SELECT * FROM ScoreTypes",
        "SELECT * FROM IonMobilityTypes",
    ):
        assert query(library, sql) == query(copy, sql)


def test_same_input_same_bytes_and_other_spectra_another_identity(library, tmp_path):
    again = tmp_path / "b.blib"
    write_blib(again, "Assay: µ 1", SPECTRA, PEAKS.assign(intensity=1.0))
    assert query(again, "SELECT libLSID FROM LibInfo") != query(
        library, "SELECT libLSID FROM LibInfo"
    )
    write_blib(again, "Assay: µ 1", SPECTRA, PEAKS)
    assert again.read_bytes() == library.read_bytes()


def test_a_repeated_precursor_keeps_one_row_and_gains_proteins(tmp_path):
    path = tmp_path / "a.blib"
    with open_blib(path, "a") as library:
        library.add(SPECTRA, PEAKS)
        library.add(SPECTRA[:1].assign(protein="A1;B2", rt=99.0), PEAKS[PEAKS["precursor"] == 0])
    assert query(path, "SELECT count(*), max(retentionTime) FROM RefSpectra") == [(4, 30.25)]
    assert query(path, "SELECT count(*) FROM RefSpectraProteins WHERE RefSpectraId = 1") == [(3,)]


def test_irt_tables_only_with_standards(library, tmp_path):
    assert not query(library, "SELECT 1 FROM sqlite_master WHERE name = 'IrtLibrary'")
    irt = pd.DataFrame(
        {
            "modified_sequence": ["AK", "CK", "AK"],
            "irt": [0, 5.5, 9],
            "standard": [True, False, False],
        }
    )
    write_blib(library, "a", SPECTRA, PEAKS, irt)
    assert query(library, "SELECT * FROM IrtLibrary") == [(1, "AK", 0, 1, 1), (2, "CK", 5.5, 0, 1)]
    assert query(library, "SELECT * FROM VersionInfo") == [(1,)]
    with pytest.raises(ExportError, match="needs standard peptides"):
        write_blib(library, "a", SPECTRA, PEAKS, irt.assign(standard=False))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"charge": 0}, "charge from 1 to 80"),
        ({"charge": 81}, "charge from 1 to 80"),
        ({"mz": np.nan}, "needs an m/z"),
        ({"modified_sequence": "AC[UniMod:4]K"}, "needs masses"),
        ({"modified_sequence": "[+42.0]-AK"}, "needs masses"),
        ({"modified_sequence": "AK[+8.0][+42.0]"}, "needs masses"),
    ],
)
def test_what_skyline_would_skip_or_throw_on_is_refused(tmp_path, change, message):
    with pytest.raises(ExportError, match=message):
        write_blib(tmp_path / "a.blib", "a", SPECTRA.assign(**change), PEAKS)


def test_bad_peaks_and_file_names_are_refused(tmp_path):
    for peaks in (PEAKS.assign(mz=np.nan), PEAKS.assign(precursor=4)):
        with pytest.raises(ExportError, match="Every library peak"):
            write_blib(tmp_path / "a.blib", "a", SPECTRA, peaks)
    with pytest.raises(ExportError, match="redundant"):
        write_blib(tmp_path / "a.redundant.blib", "a", SPECTRA, PEAKS)
