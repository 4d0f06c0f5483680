#!/bin/sh
# Install, upgrade, run and uninstall a setup program in a new Wine prefix. Needs Wine 10 and xdotool.
#
#     xvfb-run -a installer/windows/try_under_wine.sh [--fill-disk] SETUP [EARLIER_SETUP]
#
# EARLIER_SETUP is installed first and saves a project, which SETUP's version must open. It defaults to SETUP.
# --fill-disk also tries an upgrade that does not fit. It fills the disk of /tmp, so make that a tmpfs of its own.
set -eu
fill_disk=false
if [ "${1-}" = --fill-disk ]; then
    fill_disk=true
    shift
fi
setup=$(readlink -e "${1:?Name the setup program.}")
earlier=$(readlink -e "${2:-$1}")
WINEPREFIX=$(mktemp -d)
# Without its debugger, Wine ends a program that crashes, where it would wait for a click.
export WINEPREFIX WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe,winedbg.exe="
trap 'wineserver -k || true; wineserver -w; rm -rf "$WINEPREFIX"' EXIT

user=$WINEPREFIX/drive_c/users/$(id -un)
folder=$user/AppData/Local/Programs/Sympatry
shortcut="$user/AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Sympatry.lnk"
project="Négev 2024.sympatry"

check() {
    title=$1
    start=$(date +%s)
    shift
    if "$@"; then echo "ok      $title ($(($(date +%s) - start)) s)"; else echo "FAILED  $title" && exit 1; fi
}
fails() { ! "$@"; }
quietly() { "$@" >/dev/null 2>&1; }
associated() { quietly wine reg query 'HKCU\Software\Classes\.sympatry'; }
registered() { test -f "$shortcut" && associated; }
sympatry() { (cd "$folder/runtime" && wine ../sympatry-console.exe "$@"); }
listing() { find "$folder" \( -type f -printf '%P %s %i\n' \) -o -printf '%P\n' | sort | cksum; }

# The command must fail, and leave the installed version as it was.
changes_nothing() {
    before=$(listing)
    fails "$@" && test "$(listing)" = "$before" && registered && quietly sympatry --version
}
upgrade_with_failing_writes() (
    trap '' XFSZ
    ulimit -f 10000 # blocks of 512 bytes: less than the largest libraries
    wine "$setup" /S
)
upgrade_on_a_full_disk() (
    trap 'rm "$WINEPREFIX/filler"' EXIT
    fallocate -l "$(($(df -Pk "$WINEPREFIX" | awk 'END { print $4 }') - 100000))KiB" "$WINEPREFIX/filler"
    wine "$setup" /S
)
# Windows will not rename a program's working folder. Other parts have moved by then, and must move back.
upgrade_with_a_folder_in_use() (
    mkfifo "$WINEPREFIX/keyboard"
    (cd "$folder/runtime" && quietly wine cmd <"$WINEPREFIX/keyboard") &
    exec 3>"$WINEPREFIX/keyboard"
    trap 'echo exit >&3; wait' EXIT
    wine "$setup" /S 3>&-
)
# Both versions read the same census from the project, and its analysis runs.
project_opens() {
    sympatry analyse "$project" && sympatry census "$project" >"$WINEPREFIX/census.new" &&
        cmp "$WINEPREFIX/census.old" "$WINEPREFIX/census.new"
}

cd "$WINEPREFIX"
wineserver --persistent
quietly wine wineboot --init
check "Install $(basename "$earlier")" wine "$earlier" /S
check "Start menu entry and file association" registered
check "Save a project among the program's files" quietly sympatry analyse --example --method isodar --save "$project"
sympatry census "$project" >census.old

check "An upgrade that cannot write changes nothing" changes_nothing upgrade_with_failing_writes
if $fill_disk; then
    check "An upgrade that does not fit changes nothing" changes_nothing upgrade_on_a_full_disk
fi
check "An upgrade that cannot replace a folder changes nothing" changes_nothing upgrade_with_a_folder_in_use

touch "$folder/runtime/lib/main.py"
check "Upgrade to $(basename "$setup")" wine "$setup" /S
check "The upgrade replaced the program" test "$folder/runtime/lib/main.py" -ot "$folder/runtime/$project"
check "The upgrade left no folder behind" test -z "$(find "$folder" -name Sympatry.new -o -name 'Sympatry.old*')"
check "Start menu entry and file association" registered
check "Self-test" sympatry --self-test
check "The earlier version's project opens" project_opens
check "The launcher with no console" wine "$folder/Sympatry.exe" --version

# Windows reads a user's associations along with the machine's. Wine reads only the machine's.
quietly wine reg copy 'HKCU\Software\Classes' 'HKLM\Software\Classes' /s /f
cd "$folder/runtime"
check "Double-click the project" wine start "$project"
check "The project opens by its association" quietly timeout 300 xdotool search --sync --name "2024.*Sympatry"
check "Setup refuses while Sympatry is open" fails wine "$setup" /S
cd "$WINEPREFIX"
wineserver -k
wineserver -w

check "Uninstall" wine "$folder/Uninstall.exe" /S
wineserver -w
check "Only the project is left" test "$(find "$folder" -type f)" = "$folder/runtime/$project"
check "No Start menu entry" test ! -e "$shortcut"
check "No file association" fails associated
