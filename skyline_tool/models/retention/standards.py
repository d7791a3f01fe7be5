"""The two common kits of retention standards, with the iRT values that Skyline uses."""

from collections.abc import Mapping

STANDARDS: Mapping[str, Mapping[str, float]] = {
    "Biognosys iRT": {
        "LGGNEQVTR": -24.92,
        "GAGSSEPVTGLDAK": 0.0,
        "VEATFGVDESNAK": 12.39,
        "YILAGVENSK": 19.79,
        "TPVISGGPYEYR": 28.71,
        "TPVITGAPYEYR": 33.38,
        "DGLDAASYYAPVR": 42.26,
        "ADVTPADFSEWSK": 54.62,
        "GTFIIDPGGVIR": 70.52,
        "GTFIIDPAAVIR": 87.23,
        "LFLQFGAQGSPFLK": 100.0,
    },
    "Pierce PRTC": {
        "SSAAPPPPPR[UNIMOD:267]": -27.6,
        "GISNEGQNASIK[UNIMOD:259]": -17.47,
        "HVLTSIGEK[UNIMOD:259]": -9.98,
        "DIPVPKPK[UNIMOD:259]": -3.88,
        "IGDYAGIK[UNIMOD:259]": 7.84,
        "TASEFDSAIAQDK[UNIMOD:259]": 18.42,
        "SAAGAFGPELSR[UNIMOD:267]": 26.22,
        "ELGQSGVDTYLQTK[UNIMOD:259]": 32.61,
        "SFANQPLEVVYSK[UNIMOD:259]": 51.41,
        "GLILVGGYGTR[UNIMOD:267]": 52.36,
        "GILFVGSGVSGGEEGAR[UNIMOD:267]": 54.27,
        "LTILEELR[UNIMOD:267]": 71.78,
        "ELASGLSFPVGFK[UNIMOD:259]": 79.61,
        "LSSEAPALFQFDLK[UNIMOD:259]": 90.41,
    },
}
"""By kit, then by peptide as it is sold: those of PRTC end in a heavy residue."""
