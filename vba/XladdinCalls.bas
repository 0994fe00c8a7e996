Attribute VB_Name = "XladdinCalls"
' Carries a worksheet call to Python, and brings back values and real error values.
Option Explicit
Option Private Module

Private Const ERROR_NA As Long = 2042
Private Const MANY_ROWS As Long = 100000

' An argument as plain values, so that Python need not call back into Excel.
Public Function XladdinValue(Optional given As Variant) As Variant
    If IsMissing(given) Then
        XladdinValue = ""
    ElseIf Not IsObject(given) Then
        XladdinValue = given
    ElseIf given.Areas.Count > 1 Then
        XladdinValue = CVErr(2015)
    ElseIf given.Rows.Count > MANY_ROWS Then
        XladdinValue = XladdinUsedRows(given, 1).Value2
    Else
        XladdinValue = given.Value2
    End If
End Function

' The same for an argument that is one table, whose empty rows at the end need not be sent.
Public Function XladdinTable(Optional given As Variant) As Variant
    If IsMissing(given) Then
        XladdinTable = ""
    ElseIf Not IsObject(given) Then
        XladdinTable = given
    ElseIf given.Areas.Count = 1 And given.Columns.Count > 1 And given.Rows.Count > 2 Then
        XladdinTable = XladdinUsedRows(given, 2).Value2
    Else
        XladdinTable = XladdinValue(given)
    End If
End Function

' A range, down to its sheet's last used row.
Public Function XladdinUsedRows(given As Variant, ByVal fewest As Long) As Object
    Dim rowCount As Long
    rowCount = given.Worksheet.UsedRange.Row + given.Worksheet.UsedRange.Rows.Count - given.Row
    If rowCount < fewest Then rowCount = fewest
    If rowCount > given.Rows.Count Then rowCount = given.Rows.Count
    Set XladdinUsedRows = given.Resize(rowCount)
End Function

' The calling workbook's folder, from which a table's relative path is taken.
Public Function XladdinFolder() As String
    On Error Resume Next
    XladdinFolder = Application.Caller.Worksheet.Parent.Path
End Function

' args holds the folder, the function's name, then its arguments. #N/A means Python did not answer.
Public Function XladdinCall(args As Variant, Optional ByVal isSlow As Boolean) As Variant
    Dim result As Variant
    On Error GoTo Failed
    If isSlow Then
        If InFunctionDialog() Then
            XladdinCall = "(calculated when you press OK)"
            Exit Function
        End If
    End If
    result = WithErrorValues(XladdinAsk("xladdin.hosts.excel.entry", "answer", args))
    If IsArray(result) Then result = XladdinFitted(result, args(1))
    XladdinCall = result
    Exit Function
Failed:
    XladdinCall = CVErr(ERROR_NA)
End Function

' Excel disables its commands while the dialog is open, and calls the function at each keystroke.
Private Function InFunctionDialog() As Boolean
    On Error GoTo CannotTell
    If Application.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    InFunctionDialog = Application.Caller.Cells(1, 1).Address(External:=True) = Application.ActiveCell.Address(External:=True)
CannotTell:
End Function

Public Function XladdinExplain(Optional cell As Variant) As Variant
    On Error GoTo Failed
    XladdinExplain = XladdinAsk("xladdin.udfs", "XLADDIN_WHY", Array(cell))
    Exit Function
Failed:
    XladdinExplain = XladdinAdvice(Err.Description)
End Function

' Python adds a last row to an array that holds errors, so no other need be looked through.
Private Function WithErrorValues(ByVal result As Variant) As Variant
    Dim r As Long, c As Long, values() As Variant
    If Not IsArray(result) Then
        WithErrorValues = CellValue(result)
    ElseIf Not HasErrors(result) Then
        WithErrorValues = result
    Else
        ReDim values(LBound(result, 1) To UBound(result, 1) - 1, LBound(result, 2) To UBound(result, 2))
        For r = LBound(values, 1) To UBound(values, 1)
            For c = LBound(values, 2) To UBound(values, 2)
                values(r, c) = CellValue(result(r, c))
            Next c
        Next r
        WithErrorValues = values
    End If
End Function

Private Function HasErrors(result As Variant) As Boolean
    If XladdinHasColumns(result) Then HasErrors = (CStr(result(UBound(result, 1), LBound(result, 2))) = Chr$(1))
End Function

Public Function XladdinHasColumns(values As Variant) As Boolean
    On Error Resume Next
    XladdinHasColumns = UBound(values, 2) >= LBound(values, 2)
End Function

' Python sends an error as the character 1 followed by Excel's number for it.
Private Function CellValue(ByVal value As Variant) As Variant
    CellValue = value
    If VarType(value) = vbString Then
        If Len(value) = 5 And Left$(value, 1) = Chr$(1) Then CellValue = CVErr(CLng(Mid$(value, 2)))
    End If
End Function

' Puts a function's help in Excel's function dialog.
Public Sub XladdinDescribe(ByVal functionName As String, ByVal help As String, ByVal argumentHelp As Variant)
    Application.MacroOptions Macro:="'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName, _
        Description:=help, Category:="xladdin", ArgumentDescriptions:=argumentHelp
End Sub
