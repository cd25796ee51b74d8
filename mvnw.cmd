@echo off
rem Runs Maven 3.8.7 or newer on JDK 25 or newer, whatever the machine's defaults are.
setlocal DisableDelayedExpansion

set "jdk="
if defined JAVA_HOME call :consider "%JAVA_HOME:"=%"
if not defined jdk for /f "tokens=1,2,*" %%a in ('java -XshowSettings:properties -version 2^>^&1') do (
    if "%%a"=="java.home" call :consider "%%c"
)
for %%v in ("Eclipse Adoptium" Java Microsoft "Amazon Corretto" Zulu BellSoft) do call :search "%ProgramFiles%\%%~v"
call :search "%USERPROFILE%\.jdks"
if not defined jdk (
    echo Slabpool needs JDK 25 or newer: install one, such as Temurin 25, and set JAVA_HOME if it lives in an unusual place.>&2
    exit /b 1
)
set "JAVA_HOME=%jdk%"

rem Started by its bare name in quotes, a script is misled about its own directory.
set "mvn="
set "found=0"
for %%m in (mvn.cmd) do set "mvn=%%~$PATH:m"
if defined mvn for /f "tokens=1-5 delims=.- " %%a in ('call "%mvn%" --batch-mode --version 2^>nul') do (
    if "%%b"=="Maven" set /a "found=%%c * 1000000 + %%d * 1000 + %%e"
)
if %found% geq 3008007 goto run

for /f "usebackq eol=# tokens=1,* delims==" %%a in ("%~dp0.mvn\maven.properties") do set "pinned_%%a=%%b"
for %%f in ("%pinned_url:/=\%") do set "archive=%%~nxf"
set "name=%archive:-bin.tar.gz=%"
set "maven=%USERPROFILE%\.m2\wrapper\%name%"
set "mvn=%maven%\bin\mvn.cmd"
if exist "%mvn%" goto run

echo Downloading %pinned_url%>&2
set "scratch=%maven%.%RANDOM%"
mkdir "%scratch%"
call :download
rmdir /s /q "%scratch%"
if not exist "%mvn%" exit /b 1

:run
call "%mvn%" %*
exit /b %ERRORLEVEL%

:search
if exist "%~1" for /f "delims=" %%d in ('dir /b /ad "%~1"') do call :consider "%~1\%%d"
exit /b

:consider
if defined jdk exit /b
if not exist "%~1\bin\javac.exe" exit /b
if not exist "%~1\release" exit /b
for /f "usebackq tokens=1,2 delims==" %%a in ("%~1\release") do if "%%a"=="JAVA_VERSION" (
    for /f "delims=.-+" %%n in ("%%~b") do if %%n geq 25 set "jdk=%~1"
)
exit /b

:download
call curl -fsSL -o "%scratch%\maven.tar.gz" "%pinned_url%"
if errorlevel 1 (
    echo Could not download %pinned_url%: install Maven 3.8.7 or newer instead.>&2
    exit /b
)
set "matches="
for /f %%h in ('certutil -hashfile "%scratch%\maven.tar.gz" SHA512') do if /i "%%h"=="%pinned_sha512%" set "matches=yes"
if not defined matches (
    echo %pinned_url% does not match the checksum in .mvn\maven.properties, so it was not run.>&2
    exit /b
)
rem The tar that comes with Git takes a drive letter for a host, so it gets no full path.
pushd "%scratch%"
call tar -xzf maven.tar.gz && move "%name%" "%maven%" >nul
popd
exit /b
