Attribute VB_Name = "XladdinRibbon"
' The ribbon's buttons. Each passes values to Python over COM; nothing goes through a shell.
Option Explicit
Option Private Module

Private Const WORKBOOK_FILTER As String = "Excel workbook (*.xlsx),*.xlsx"

Public Sub XladdinOnNew(control As Object)
    Dim target As Variant
    target = AskWhereToSave(control.Tag & ".xlsx")
    If VarType(target) <> vbString Then Exit Sub
    If Succeeded(AskPython("new", control.Tag, target)) Then Workbooks.Open target
End Sub

Public Sub XladdinOnExhibit(control As Object)
    FromACopy "exhibit", "exhibit.xlsx"
End Sub

Public Sub XladdinOnTable(control As Object)
    If TypeName(Selection) <> "Range" Then Exit Sub
    FromACopy "exhibit", "table.xlsx", SelectedCells()
End Sub

Public Sub XladdinOnAudit(control As Object)
    If TypeName(Selection) <> "Range" Then Exit Sub
    FromACopy "audit", "audit.xlsx", SelectedCells()
End Sub

Private Function SelectedCells() As String
    SelectedCells = "'" & Replace(ActiveSheet.Name, "'", "''") & "'!" & Selection.Address
End Function

Public Sub XladdinOnFreeze(control As Object)
    Dim solved As Object, frozen As Object, rates As Variant
    On Error Resume Next
    Set solved = ActiveWorkbook.Names("solved_rates").RefersToRange
    Set frozen = ActiveWorkbook.Names("frozen_rates").RefersToRange
    On Error GoTo 0
    If solved Is Nothing Or frozen Is Nothing Then
        MsgBox "Only a term product workbook has rates to freeze.", vbExclamation, "xladdin"
        Exit Sub
    End If
    If Application.WorksheetFunction.CountA(frozen) > 1 Then
        If MsgBox("Replace the frozen rates, and any edits to them?", vbYesNo + vbQuestion, "xladdin") <> vbYes Then Exit Sub
    End If
    Application.Calculate
    rates = solved.Value2
    If IsError(rates(1, 1)) Then
        MsgBox "The rate book shows an error, so there is nothing to freeze.", vbExclamation, "xladdin"
        Exit Sub
    End If
    frozen.ClearContents
    frozen.Resize(solved.Rows.Count, solved.Columns.Count).Value2 = rates
    frozen.Worksheet.Activate
End Sub

Public Sub XladdinOnValues(control As Object)
    FromACopy "values", "for review.xlsx"
End Sub

' A copy carries the inputs as they are now, saved or not, and works for a OneDrive workbook.
Private Sub FromACopy(ByVal action As String, ByVal suggested As String, Optional ByVal table As String)
    Dim target As Variant, copyPath As String, answer As Variant
    If ActiveWorkbook Is Nothing Then Exit Sub
    target = AskWhereToSave(suggested)
    If VarType(target) <> vbString Then Exit Sub
    answer = AskPython("temporary")
    If Not Succeeded(answer) Then Exit Sub
    copyPath = answer(2)
    ActiveWorkbook.SaveCopyAs copyPath
    answer = AskPython(action, copyPath, target, ActiveWorkbook.Path, ActiveWorkbook.FullName, table)
    XladdinFiles().DeleteFile copyPath
    If Succeeded(answer) Then Workbooks.Open target
End Sub

Public Sub XladdinOnExplain(control As Object)
    Dim cause As String
    If ActiveCell Is Nothing Then Exit Sub
    cause = XladdinExplain(ActiveCell)
    MsgBox IIf(cause = "", "This cell has no error and no note.", cause), vbInformation, "xladdin"
End Sub

Public Sub XladdinOnRepair(control As Object)
    If Not ActiveWorkbook Is Nothing Then XladdinRepairWorkbook ActiveWorkbook, ThisWorkbook.FullName
End Sub

Public Sub XladdinOnRestart(control As Object)
    XladdinRestart
    If Succeeded(AskPython("start")) Then Application.CalculateFull
End Sub

Public Sub XladdinOnFind(control As Object)
    Dim words As String
    words = InputBox("Words from the table's name, such as 2017 CSO male:", "Find a table")
    If words <> "" Then OpenMade AskPython("find", words)
End Sub

' The file is read from the disk and not opened in Excel, so none of its macros runs.
Public Sub XladdinOnScan(control As Object)
    Dim book As Variant, answer As Variant
    book = Application.GetOpenFilename("Workbooks (*.xls*;*.ods;*.csv),*.xls*;*.ods;*.csv")
    If VarType(book) <> vbString Then Exit Sub
    Application.StatusBar = "xladdin is scanning " & book
    answer = AskPython("scan", book)
    Application.StatusBar = False
    OpenMade answer
End Sub

Public Sub XladdinOnCheck(control As Object)
    OpenMade AskPython("check")
End Sub

Public Sub XladdinOnHelp(control As Object)
    OpenMade AskPython("help")
End Sub

' The dialog gives a web address for a OneDrive folder, so Python finds the file's place on this disk.
Private Function AskWhereToSave(ByVal suggested As String) As Variant
    Dim target As Variant, answer As Variant
    AskWhereToSave = False
    target = Application.GetSaveAsFilename(suggested, WORKBOOK_FILTER)
    If VarType(target) <> vbString Then Exit Function
    answer = AskPython("local", target)
    If Not Succeeded(answer) Then Exit Function
    If XladdinFiles().FileExists(answer(2)) Then
        If MsgBox(answer(2) & " exists. Replace it?", vbYesNo + vbQuestion, "xladdin") <> vbYes Then Exit Function
    End If
    AskWhereToSave = answer(2)
End Function

' Python answers with whether the command was carried out, a message to show, and a file's path.
Private Function AskPython(ByVal action As String, Optional ByVal first As String, Optional ByVal second As String, _
        Optional ByVal third As String, Optional ByVal fourth As String, Optional ByVal fifth As String) As Variant
    On Error GoTo Failed
    AskPython = XladdinAsk("xladdin.cli.ribbon", "press", Array(action, first, second, third, fourth, fifth))
    Exit Function
Failed:
    AskPython = Array(False, XladdinAdvice(Err.Description), "")
End Function

Private Function Succeeded(answer As Variant) As Boolean
    If answer(1) <> "" Then MsgBox answer(1), vbExclamation, "xladdin"
    Succeeded = answer(0)
End Function

' Opens a temporary workbook as a new, unsaved one.
Private Sub OpenMade(answer As Variant)
    If Not Succeeded(answer) Then Exit Sub
    XladdinRepairWorkbook Workbooks.Add(answer(2)), ThisWorkbook.FullName
    XladdinFiles().DeleteFile answer(2)
End Sub
