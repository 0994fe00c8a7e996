Attribute VB_Name = "XladdinLaunch"
' Stands in for xlwings' settings and command line. Nothing here looks at any workbook, its name
' or its folder, so a workbook cannot choose the program that runs or the modules that it loads.
Option Explicit
Option Private Module

Private Function XladdinPython() As String
    XladdinPython = Environ$("XLADDIN_PYTHON")
    If XladdinPython = "" Then XladdinPython = XladdinInstalledPython()
End Function

Public Function GetConfig(configKey As String, Optional fallback As String = "") As Variant
    If configKey = "INTERPRETER_WIN" Then
        GetConfig = XladdinPython()
    Else
        GetConfig = fallback
    End If
End Function

' The same shape as xlwings' own command. -P keeps the current folder off Python's module path.
Public Function XLPyCommand() As String
    Const QUOTE As String = """"
    XLPyCommand = "cmd.exe /D /K " & QUOTE & QUOTE & XladdinPython() & QUOTE & " -P -E -c " & _
        QUOTE & "import xlwings; xlwings.serve('$(CLSID)')" & QUOTE & QUOTE
End Function
