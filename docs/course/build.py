"""Build the course's site, or the kit of notebooks and starter files, from the lessons.

python3 bootstrap.py docs/course/build.py site FOLDER
python3 bootstrap.py docs/course/build.py kit FOLDER
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from builder.downloads import DownloadError
from builder.kit import write_kit
from builder.website import is_site, write_site


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("what", choices=["site", "kit"])
    parser.add_argument("folder", type=Path, help="a new or empty folder, or an earlier site")
    options = parser.parse_args()
    folder: Path = options.folder
    is_free = not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))
    if not is_free and not (options.what == "site" and is_site(folder)):
        parser.error(f"{folder} is in use: name a new or an empty folder")
    try:
        with tempfile.TemporaryDirectory() as draft:  # so that a failed build leaves nothing
            (write_site if options.what == "site" else write_kit)(built := Path(draft, "built"))
            shutil.copytree(built, folder, dirs_exist_ok=True)
    except (DownloadError, OSError) as error:
        sys.exit(f"The {options.what} was not built: {error}")
    print(f"The {options.what} is in {folder}.")
    if options.what == "site":
        print(f'To see it: python3 -m http.server --bind 127.0.0.1 --directory "{folder}"')


if __name__ == "__main__":
    main()
