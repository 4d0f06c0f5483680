#!/bin/sh
# Remove the files that install.sh made, and no others: projects and settings stay, wherever they are.
set -eu
data=${XDG_DATA_HOME:-$HOME/.local/share}
target=$data/sympatry
if [ ! -f "$target/installed-files" ]; then
    echo "Sympatry is not installed for this user."
    exit 1
fi

cd "$target"
xargs -0 rm -f <installed-files
rm installed-files
cd "$data"
find sympatry -type d -empty -delete
[ "$(readlink "$HOME/.local/bin/sympatry")" != "$target/sympatry" ] || rm "$HOME/.local/bin/sympatry"
rm -f applications/sympatry.desktop mime/packages/sympatry.xml icons/hicolor/scalable/apps/sympatry.svg
update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true

echo "Sympatry has been removed. Your projects are where you left them."
