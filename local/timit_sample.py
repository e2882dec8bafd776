"""NLTK's free sample of TIMIT: where it may already be, and fetching it. Nothing else uses the network."""

import hashlib
import http.client
import io
import os
import sys
import urllib.request
import zipfile
from pathlib import Path

from juncture.kit import InputError, JunctureError, atomic_folder

SAMPLE_URL = "https://raw.githubusercontent.com/nltk/nltk_data/gh-pages/packages/corpora/timit.zip"
SAMPLE_SHA256 = "666c6650fb054001e2e1d9aa9b1889fc46629a0081ced7049686c2a598326668"
SAMPLE_FOLDER = "timit-sample"


def find_sample(downloads: Path) -> Path | None:
    """The sample, if it was downloaded or is in an nltk_data folder. A zip there is unpacked into `downloads`."""
    if (downloads / SAMPLE_FOLDER).is_dir():
        return downloads / SAMPLE_FOLDER
    for folder in nltk_data_folders():
        unpacked, archive = folder / "corpora" / "timit", folder / "corpora" / "timit.zip"
        if os.access(unpacked, os.R_OK):
            return unpacked
        if os.access(archive, os.R_OK):
            try:
                return _unpack(archive.read_bytes(), downloads)
            except zipfile.BadZipFile as error:
                raise InputError(archive, f"is damaged ({error})", "Use --download-sample.") from None
    return None


def nltk_data_folders() -> list[Path]:
    """The places where NLTK looks, in its order."""
    named = [Path(folder).expanduser() for folder in os.environ.get("NLTK_DATA", "").split(os.pathsep) if folder]
    in_prefix = [Path(sys.prefix, part) for part in ("", "share", "lib")]
    in_system = [Path(folder) for folder in ("/usr/share", "/usr/local/share", "/usr/lib", "/usr/local/lib")]
    return named + [parent / "nltk_data" for parent in (Path.home(), *in_prefix, *in_system)]


def download_sample(downloads: Path, url: str = SAMPLE_URL, sha256: str = SAMPLE_SHA256) -> Path:
    """Fetch, check and unpack the sample, unless that was done before."""
    if (downloads / SAMPLE_FOLDER).is_dir():
        return downloads / SAMPLE_FOLDER
    by_hand = "Try again, or fetch it another way, unzip it and give --timit the folder."
    print(f"Downloading {url}\nThe sample is © 1993 LDC, for non-commercial use (CC BY-NC-SA).", flush=True)
    try:
        with urllib.request.urlopen(url, timeout=60) as response:
            content = response.read()
    except (OSError, http.client.HTTPException) as error:
        raise JunctureError(f"{url}: cannot be downloaded ({error}). {by_hand}") from None
    found = hashlib.sha256(content).hexdigest()
    if found != sha256:
        raise JunctureError(f"{url}: the download has SHA-256 {found}, not {sha256}, and was discarded. {by_hand}")
    return _unpack(content, downloads)


def _unpack(content: bytes, downloads: Path) -> Path:
    with atomic_folder(downloads / SAMPLE_FOLDER) as partial, zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(partial)
    return downloads / SAMPLE_FOLDER
