@echo off
rem Double-click to install xladdin for this user. With a folder "wheels" beside it, no network is used.
setlocal
pushd "%~dp0"
if not exist "%~nx0" goto failed
set "HOME_OF_XLADDIN=%LOCALAPPDATA%\xladdin\env"
set "PYTHON=%HOME_OF_XLADDIN%\Scripts\python.exe"
rem An environment whose own Python has been removed no longer starts, and is made again.
if not exist "%PYTHON%" goto environment
"%PYTHON%" -c "import sys" >nul 2>nul
if "%ERRORLEVEL%"=="0" goto packages

:environment
rem A suitable Python is 3.11 or later, for x64, and not from the Microsoft Store.
set "SUITS=import sys,sysconfig;sys.exit(min(sys.version_info[:2],(3,11))!=(3,11) or sysconfig.get_platform()!='win-amd64' or 'windowsapps' in sys.base_prefix.lower())"
set "FOUND="
for %%P in ("py -3.13" "py -3.12" "py -3.11" "py -3" "python") do if not defined FOUND call :try %%P
if not defined FOUND goto no_python
echo Making xladdin's environment with %FOUND%
%FOUND% -m venv --clear "%HOME_OF_XLADDIN%"
if not "%ERRORLEVEL%"=="0" goto failed

:packages
echo Installing xladdin
if exist wheels goto offline
"%PYTHON%" -m pip install --quiet .
goto installed
:offline
if not exist wheels\xladdin-*.whl goto no_wheel
"%PYTHON%" -m pip install --quiet --no-index --find-links wheels --force-reinstall xladdin
:installed
if not "%ERRORLEVEL%"=="0" goto failed
"%PYTHON%" -P -m xladdin install %*
if not "%ERRORLEVEL%"=="0" goto failed
"%PYTHON%" -P -m xladdin doctor
if not "%ERRORLEVEL%"=="0" goto failed
echo xladdin is installed. Start Excel.
pause
exit /b 0

:try
%~1 -c "%SUITS%" >nul 2>nul
if "%ERRORLEVEL%"=="0" set "FOUND=%~1"
goto :eof

:no_wheel
echo The folder "wheels" has no wheel of xladdin.
goto failed

:no_python
echo No suitable Python was found. Ask IT for Python 3.11 or later, 64-bit, from python.org.
:failed
echo xladdin is not ready; the lines above say why. If Excel is open, close it and try again.
pause
exit /b 1
