; A per-user installer. windows.py gives its target, and VERSION, SOURCE, ICON, KB (the installed size) and OUTPUT.
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
; Large enough to see that the two programs hold the same code, and store it once.
SetCompressorDictSize 32
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\LifespanLab"
!define PROGRAM "$INSTDIR\Lifespan Lab.exe"
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs Lifespan Lab ${VERSION}, a workbench for the limits of human life, for you \
  alone. It needs no administrator.$\r$\n$\r$\nAn earlier version is replaced. Your projects are left as they are."
!define MUI_FINISHPAGE_RUN "${PROGRAM}"

Name "Lifespan Lab"
BrandingText "Lifespan Lab ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Lifespan Lab"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation

!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A running program cannot be written to. Going on would leave it with half of its libraries.
!macro WaitUntilClosed FILE
  ${DoWhile} ${FileExists} "${FILE}"
    ClearErrors
    FileOpen $0 "${FILE}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${ExitDo}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Close Lifespan Lab first." /SD IDCANCEL IDRETRY`
      Abort "Lifespan Lab is running. Nothing was changed."
    ${EndIf}
  ${Loop}
!macroend

!macro RefreshFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)" ; SHCNE_ASSOCCHANGED
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
  ${OrIfNot} ${RunningX64}
    MessageBox MB_ICONSTOP "Lifespan Lab needs 64-bit Windows 10 or newer." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Section
  !insertmacro WaitUntilClosed "${PROGRAM}"
  !insertmacro WaitUntilClosed "$INSTDIR\lifespanlab.exe"
  ; An upgrade must not keep the libraries of the version before.
  RMDir /r "$INSTDIR\_internal"
  SetOutPath "$INSTDIR"
  File /r "${SOURCE}\*"
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  CreateShortcut "$SMPROGRAMS\Lifespan Lab.lnk" "${PROGRAM}"
  WriteRegStr HKCU "Software\Classes\.lifespan" "" "LifespanLab.Project"
  WriteRegStr HKCU "Software\Classes\LifespanLab.Project" "" "Lifespan Lab project"
  WriteRegStr HKCU "Software\Classes\LifespanLab.Project\DefaultIcon" "" "${PROGRAM},0"
  WriteRegStr HKCU "Software\Classes\LifespanLab.Project\shell\open\command" "" '"${PROGRAM}" "%1"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "Lifespan Lab"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "${PROGRAM}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\Uninstall.exe" /S'
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" EstimatedSize ${KB}
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
  !insertmacro RefreshFileTypes
SectionEnd

Section Uninstall
  !insertmacro WaitUntilClosed "${PROGRAM}"
  !insertmacro WaitUntilClosed "$INSTDIR\lifespanlab.exe"
  ; Only what was installed is removed; a user's own files in the folder stay.
  RMDir /r "$INSTDIR\_internal"
  Delete "${PROGRAM}"
  Delete "$INSTDIR\lifespanlab.exe"
  Delete "$INSTDIR\LICENSE.txt"
  Delete "$INSTDIR\THIRD-PARTY-LICENCES.txt"
  Delete "$INSTDIR\Uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Lifespan Lab.lnk"
  DeleteRegKey HKCU "Software\Classes\.lifespan"
  DeleteRegKey HKCU "Software\Classes\LifespanLab.Project"
  !insertmacro RefreshFileTypes
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
