import base64
import gzip
import zlib

import numpy as np
import pytest
from psims.controlled_vocabulary.controlled_vocabulary import OBOCache
from psims.mzml import MzMLWriter
from pyteomics import mgf

from skyline_tool.messages import InputError
from skyline_tool.readers.spectra import find_spectrum_files, read_spectra

MGF = """COM=a comment
BEGIN IONS
TITLE=run.7.7.2 File:"run.raw"
RTINSECONDS=90-93
PEPMASS=500.25 1e5
300.5 20
200.25\t10
400 0
END IONS

BEGIN IONS
SCANS=9
PEPMASS=600
END IONS
BEGIN IONS
TITLE=no number
100 1 1+
# a comment
101 2
END IONS
"""


def mzml(terms="", packing="MS:1000574", data=zlib.compress(np.ones(2).tobytes())):  # noqa: B008
    arrays = "".join(
        f'<binaryDataArray><referenceableParamGroupRef ref="g"/><cvParam accession="{kind}"/>'
        f"<binary>{base64.b64encode(data).decode()}</binary></binaryDataArray>"
        for kind in ("MS:1000514", "MS:1000515")
    )
    return (
        '<mzML><referenceableParamGroup id="g"><cvParam accession="MS:1000523"/>'
        f'<cvParam accession="{packing}"/></referenceableParamGroup>\n<spectrum id="scan=1">'
        f'<cvParam accession="MS:1000511" value="2"/>{terms}{arrays}</spectrum></mzML>'
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_mgf_in_its_dialects(write, encoding):
    spectra = read_spectra(write("a.mgf", MGF.replace("\n", "\r\n").encode(encoding)))
    assert spectra.headers["scan"].tolist() == [7, 9, -1]
    assert spectra.headers.loc[0, ["rt", "mz"]].tolist() == [1.5, 500.25]
    assert spectra.offsets.tolist() == [0, 2, 2, 4]
    assert spectra.mz.tolist() == [200.25, 300.5, 100, 101]
    assert spectra.intensity.tolist() == [10, 20, 1, 2]


def test_only_the_wanted_spectra_are_read(write):
    spectra = read_spectra(write("a.mgf", MGF), [2])
    assert (spectra.headers["position"].tolist(), spectra.mz.tolist()) == ([2], [100, 101])


def test_real_mgf_agrees_with_pyteomics(data):
    path = data / "rescoring/tripletof_24p/24P.mgf.gz"
    spectra = read_spectra(path)
    with gzip.open(path, "rt") as stream:
        expected = list(mgf.MGF(stream))
    assert spectra.headers["mz"].tolist() == [one["params"]["pepmass"][0] for one in expected]
    for row, one in enumerate(expected):
        ours = spectra.intensity[spectra.offsets[row] : spectra.offsets[row + 1]]
        assert ours.sum() == pytest.approx(np.sort(one["intensity array"])[-500:].sum(), rel=1e-5)


@pytest.mark.parametrize("compression", ["zlib", "none"])
@pytest.mark.filterwarnings("ignore")
def test_mzml_written_by_psims(tmp_path, compression):
    path, offline = tmp_path / "a.mzML", OBOCache(enabled=False, use_remote=False)
    with path.open("wb") as stream, MzMLWriter(stream, vocabulary_resolver=offline) as writer:
        writer.controlled_vocabularies()
        with writer.run(id="a"), writer.spectrum_list(count=2):
            for level in (1, 2):
                writer.write_spectrum(
                    np.array([100.125, 200.5]),
                    np.array([5.0, 7.0]),
                    id=f"controllerType=0 controllerNumber=1 scan={10 + level}",
                    params=[{"ms level": level}],
                    scan_start_time={"name": "scan start time", "value": 90, "unit_name": "second"},
                    precursor_information={"mz": 500.5, "intensity": 1, "charge": 2},
                    compression=compression,
                )
    spectra = read_spectra(path)
    columns = ["position", "scan", "rt", "mz"]
    assert spectra.headers[columns].to_numpy().tolist() == [[1, 12, 1.5, 500.5]]
    assert (spectra.mz.tolist(), spectra.intensity.tolist()) == ([100.125, 200.5], [5, 7])


def test_mzml_with_shared_parameters(write):
    assert read_spectra(write("a.mzML", mzml())).mz.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no MGF or mzML spectra"),
        (MGF[:-10], "has no END IONS"),
        (MGF.replace("300.5 20", "300.5 many"), "ends on line 9"),
        (MGF.replace("300.5 20", "300.5"), "no intensity"),
        (MGF.replace("END IONS", "", 1), "do not alternate"),
        (mzml('<cvParam accession="MS:1000128"/>'), "line 2: .*profile mode"),
        (mzml(packing="MS:1002312"), "Numpress"),
        (mzml(data=b"not zlib"), "line 2: cannot read this spectrum"),
        (mzml(data=zlib.compress(bytes(800))[:-6]), "cut short"),
        (mzml().replace('value="2"', 'value="1"'), "no MS2 spectra"),
        (mzml()[:-20], "incomplete XML"),
    ],
    ids=range(11),
)
def test_bad_spectra_are_refused_with_the_cause(write, content, cause):
    with pytest.raises(InputError, match=cause):
        read_spectra(write("spectra", content))


def test_runs_find_their_files_by_name(write, tmp_path):
    first, second = write("A.mzML.gz", "x"), write("b.mgf", "x")
    assert find_spectrum_files(["a", "b.tryptic"], [tmp_path]) == {"a": first, "b.tryptic": second}
    assert find_spectrum_files(["other"], [second]) == {"other": second}
    with pytest.raises(InputError, match="named after run c"):
        find_spectrum_files(["a", "c"], [tmp_path])
