; Installs for one user, so it needs no administrator. /S runs it silently, and /D=FOLDER chooses the folder.
Target amd64-unicode
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor zlib ; lzma would be smaller, but takes many minutes to pack

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define CLASSES "Software\Classes"
!define PROJECT "Sympatry.Project"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\Sympatry"

Name "Sympatry"
BrandingText "Sympatry ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Sympatry"
InstallDirRegKey HKCU "${UNINSTALL}" InstallLocation

!define MUI_ICON "${WORK}/sympatry.ico"
!define MUI_UNICON "${WORK}/sympatry.ico"
!define MUI_WELCOMEPAGE_TEXT "This installs Sympatry ${VERSION} for you alone. It needs no network and no \
    administrator.$\r$\n$\r$\nAn earlier version is replaced. Your projects and settings are kept."
!define MUI_FINISHPAGE_RUN "$INSTDIR\Sympatry.exe"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes Sympatry. Your projects and settings are kept."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

VIProductVersion "${VERSION_NUMBERS}"
VIAddVersionKey ProductName "Sympatry"
VIAddVersionKey FileDescription "Sympatry setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "See the licences folder"

; Windows lets no one write to a program while it runs.
!macro WaitUntilClosed PROGRAM
    ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
        ClearErrors
        FileOpen $0 "$INSTDIR\${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
            "Sympatry is open. Save your work, close it, and click Retry." /SD IDCANCEL IDRETRY`
            Abort "Sympatry is open, so nothing was changed."
        ${EndIf}
    ${Loop}
!macroend

!macro WaitUntilAllClosed
    !insertmacro WaitUntilClosed Sympatry.exe
    !insertmacro WaitUntilClosed sympatry-console.exe
!macroend

!macro AnnounceAssociations
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)" ; SHCNE_ASSOCCHANGED
!macroend

Function .onInit
    ${IfNot} ${AtLeastWin10}
        MessageBox MB_ICONSTOP "Sympatry needs Windows 10 or 11." /SD IDOK
        Abort
    ${EndIf}
FunctionEnd

Section
    !insertmacro WaitUntilAllClosed
    ; The earlier version knows its own files. Any that stayed could be loaded in place of the new ones.
    ${If} ${FileExists} "$INSTDIR\Uninstall.exe"
    ${AndIf} ${FileExists} "$INSTDIR\Sympatry.exe"
        DetailPrint "Removing the earlier version"
        ExecWait '"$INSTDIR\Uninstall.exe" /S _?=$INSTDIR'
    ${EndIf}

    SetOutPath "$INSTDIR"
    WriteUninstaller "$INSTDIR\Uninstall.exe"
    DetailPrint "Copying Sympatry"
    SetDetailsPrint none
    File /r "${FILES}/*"
    SetDetailsPrint both

    StrCpy $OUTDIR "$DOCUMENTS" ; the folder in which the shortcuts start
    CreateShortcut "$SMPROGRAMS\Sympatry.lnk" "$INSTDIR\Sympatry.exe"
    CreateShortcut "$SMPROGRAMS\Sympatry self-test.lnk" "$INSTDIR\Self-test.cmd"

    WriteRegStr HKCU "${CLASSES}\.sympatry" "" "${PROJECT}"
    WriteRegStr HKCU "${CLASSES}\${PROJECT}" "" "Sympatry project"
    WriteRegStr HKCU "${CLASSES}\${PROJECT}\DefaultIcon" "" "$INSTDIR\Sympatry.exe,0"
    WriteRegStr HKCU "${CLASSES}\${PROJECT}\shell\open\command" "" '"$INSTDIR\Sympatry.exe" "%1"'
    !insertmacro AnnounceAssociations

    WriteRegStr HKCU "${UNINSTALL}" DisplayName "Sympatry"
    WriteRegStr HKCU "${UNINSTALL}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL}" DisplayIcon "$INSTDIR\Sympatry.exe,0"
    WriteRegStr HKCU "${UNINSTALL}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL}" UninstallString '"$INSTDIR\Uninstall.exe"'
    WriteRegStr HKCU "${UNINSTALL}" QuietUninstallString '"$INSTDIR\Uninstall.exe" /S'
    WriteRegDWORD HKCU "${UNINSTALL}" EstimatedSize ${KILOBYTES}
    WriteRegDWORD HKCU "${UNINSTALL}" NoModify 1
    WriteRegDWORD HKCU "${UNINSTALL}" NoRepair 1
SectionEnd

Section Uninstall
    !insertmacro WaitUntilAllClosed
    ; File by file, so that a project is safe even if it was saved among them.
    SetDetailsPrint none
    !include "${WORK}/removals.nsh"
    SetDetailsPrint both
    Delete "$INSTDIR\Uninstall.exe"
    RMDir "$INSTDIR"

    Delete "$SMPROGRAMS\Sympatry.lnk"
    Delete "$SMPROGRAMS\Sympatry self-test.lnk"
    ReadRegStr $0 HKCU "${CLASSES}\.sympatry" ""
    ${If} $0 == "${PROJECT}"
        DeleteRegKey HKCU "${CLASSES}\.sympatry"
    ${EndIf}
    DeleteRegKey HKCU "${CLASSES}\${PROJECT}"
    DeleteRegKey HKCU "${UNINSTALL}"
    !insertmacro AnnounceAssociations
SectionEnd
