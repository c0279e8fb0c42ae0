; A per-user installer. VERSION, SOURCE, ICON and OUTPUT are given with -D.
Unicode true
RequestExecutionLevel user
SetCompressor /SOLID lzma
!include MUI2.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\LifespanLab"
!define PROGRAM "$INSTDIR\Lifespan Lab.exe"
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${PROGRAM}"

Name "Lifespan Lab"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Lifespan Lab"

!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

Section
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
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

Section Uninstall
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
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
