"""Say what a file looks like when it is not R data."""

import codecs
import re

from pylefko_compat.codec.compression import detect

_CUT = "the start of an R file that was cut short or damaged"
_SIGNATURES = {
    rb"RD[XAB]1\n": "a workspace from before R 1.4. Load it in R and save it again",
    rb"(RD[XAB]\d\r\n)?[XB]\r\n.?\0": "an R file damaged by transfer as text. Copy it again as binary",
    rb"RD[XAB]\d|[XB]\n(\0|.?\Z)|A\r?\n[23]\s*\d*\Z": _CUT,
    rb"\x1f(\xef\xbf\xbd|\xc2\x8b)": "a compressed file that was saved as text. Copy it again as binary",
    rb"PK\x03\x04.*(xl/|\[Content_Types\])": "an Excel workbook (xlsx) or another Office document",
    rb"PK(\x03\x04|\x05\x06)": "a zip archive. Unpack it first",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook (xls) or another Office document",
    rb".{257}ustar": "a tar archive, such as an R package. Unpack it first",
    rb"%PDF": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "an image",
    rb"\x89HDF": "an HDF5 file",
    rb"MATLAB \d": "a MATLAB file",
    rb"\x93NUMPY": "a NumPy array file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"SQLite format": "an SQLite database",
    rb"PAR1|ARROW1": "a Parquet or Arrow table",
    rb"\0\x05\x16\x07": "the metadata that macOS keeps beside a file. Open the file without '._' in its name",
    rb"\0+\Z": "nothing but zero bytes, as an unfinished download or copy leaves",
}
_TEXTS = {
    r"\A(RDA\d\s+)?A\s+[23]\s+\d{6}\s": "an ASCII R file that an editor has saved again. Use the original",
    r"\Aversion https://git-lfs": "a Git LFS pointer. Fetch the file itself with `git lfs pull`",
    r"\A/annex/objects|\A[./]*git/annex": "a git-annex pointer. Fetch the file itself with `git annex get`",
    r"(?i)<!doctype html|<html|<head|<body": "a web page (HTML). Download the file itself, by its raw link",
    r"\A<[?\w]": "an XML or HTML document",
    r"\A(structure|list|c|new)\(": "R code, as dput() writes it. Run it in R, then use saveRDS()",
    r'\A(\{\s*"|\[\s*[\[{"\d])': "JSON text",
    r"(?m)^\s*([\w.$`\"]+\s*<-|library\()": "an R script. Run it in R, then use saveRDS()",
    r"\A.*([,;\t]).*[\r\n]+.*\1": "a text table (CSV)",
}


def describe(head: bytes) -> str:
    """Words to follow "It looks like", from the first bytes of a file."""
    if compression := detect(head):
        return f"a file that was compressed twice. Unpack it once, to get the {compression} file inside"
    for signature, description in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return description
    wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = head.decode("utf-16" if wide else "utf-8-sig", "replace").lstrip()
    if re.search(r"[\0-\x08\x0e-\x19]", text):
        return "binary data of another kind"
    return next((words for pattern, words in _TEXTS.items() if re.search(pattern, text)), "plain text")
