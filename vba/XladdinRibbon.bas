Attribute VB_Name = "XladdinRibbon"
' The ribbon's buttons. Each passes values to Python over COM; nothing goes through a shell.
Option Explicit
Option Private Module

' An error that no one handled would end the add-in's code, and with it the repair on opening.
Public Sub XladdinOnPress(control As Object)
    On Error GoTo Failed
    XladdinPress control.Tag
    Exit Sub
Failed:
    Application.StatusBar = False
    MsgBox "That could not be finished. " & Err.Description, vbExclamation, "xladdin"
End Sub

' A button's tag is its action, or else the name of a template.
Public Sub XladdinPress(ByVal action As String)
    Select Case action
        Case "exhibit": FromACopy "exhibit", "exhibit.xlsx"
        Case "table": If TypeName(Selection) = "Range" Then FromACopy "exhibit", "table.xlsx", SelectedCells()
        Case "audit": If TypeName(Selection) = "Range" Then FromACopy "audit", "audit.xlsx", SelectedCells()
        Case "values": FromACopy "values", "for review.xlsx"
        Case "upgrade": FromACopy "upgrade", "upgraded.xlsx"
        Case "rates": FromACopy "rates", "rates.csv"
        Case "solved", "smoothed": Freeze action
        Case "explain": Explain
        Case "repair": Repair
        Case "restart": Restart
        Case "find": FindTable
        Case "scan": Scan
        Case "check", "help": OpenMade AskPython(action)
        Case Else: NewWorkbook action
    End Select
End Sub

Private Sub NewWorkbook(ByVal template As String)
    Dim target As Variant
    target = AskWhereToSave(template & ".xlsx")
    If VarType(target) <> vbString Then Exit Sub
    If Succeeded(AskPython("new", template, target)) Then Workbooks.Open target
End Sub

Private Function SelectedCells() As String
    SelectedCells = "'" & Replace(ActiveSheet.Name, "'", "''") & "'!" & Selection.Address
End Function

' Python works the rates out from the inputs, since the table on the sheet may be cut short.
Private Sub Freeze(ByVal which As String)
    Dim copyPath As String, rates As Variant
    copyPath = SavedCopy()
    If copyPath = "" Then Exit Sub
    rates = XladdinAsk("xladdin.cli.ribbon", "rates_for", Array(copyPath, ActiveWorkbook.Path, which))
    XladdinFiles().DeleteFile copyPath
    If IsArray(rates) Then XladdinPutRates rates Else MsgBox rates, vbExclamation, "xladdin"
End Sub

Public Sub XladdinPutRates(rates As Variant)
    Dim frozen As Object, r As Long, c As Long, values() As Variant
    Set frozen = ActiveWorkbook.Names("frozen_rates").RefersToRange
    If Application.WorksheetFunction.CountA(frozen) > 1 Then
        If MsgBox("Replace the frozen rates, and any edits to them?", vbYesNo + vbQuestion, "xladdin") <> vbYes Then Exit Sub
    End If
    ReDim values(1 To frozen.Rows.Count, 1 To frozen.Columns.Count)
    For r = LBound(rates, 1) To UBound(rates, 1)
        For c = LBound(rates, 2) To UBound(rates, 2)
            ' The apostrophe keeps a name as text, whatever it looks like.
            values(r - LBound(rates, 1) + 1, c - LBound(rates, 2) + 1) = IIf(VarType(rates(r, c)) = vbString, "'" & rates(r, c), rates(r, c))
        Next c
    Next r
    frozen.Value2 = values
    frozen.Worksheet.Activate
End Sub

' A copy carries the inputs as they are now, saved or not, and works for a OneDrive workbook.
Private Function SavedCopy() As String
    Dim answer As Variant
    If ActiveWorkbook Is Nothing Then Exit Function
    answer = AskPython("temporary")
    If Not Succeeded(answer) Then Exit Function
    ActiveWorkbook.SaveCopyAs answer(2)
    SavedCopy = answer(2)
End Function

Private Sub FromACopy(ByVal action As String, ByVal suggested As String, Optional ByVal table As String)
    Dim target As Variant, copyPath As String, answer As Variant, made As Object
    If ActiveWorkbook Is Nothing Then Exit Sub
    target = AskWhereToSave(suggested)
    If VarType(target) <> vbString Then Exit Sub
    copyPath = SavedCopy()
    If copyPath = "" Then Exit Sub
    answer = AskPython(action, copyPath, target, ActiveWorkbook.Path, ActiveWorkbook.FullName, table)
    XladdinFiles().DeleteFile copyPath
    If Not Succeeded(answer) Or action = "rates" Then Exit Sub
    Set made = Workbooks.Open(target)
    If action = "exhibit" Then XladdinSavePdf made, Left(target, InStrRev(target, ".")) & "pdf"
End Sub

' Excel prints every sheet of the exhibit to one PDF. Its type 0 is xlTypePDF.
Public Sub XladdinSavePdf(book As Object, ByVal path As String)
    If XladdinFiles().FileExists(path) Then
        If MsgBox(path & " exists. Replace it?", vbYesNo + vbQuestion, "xladdin") <> vbYes Then Exit Sub
    End If
    book.ExportAsFixedFormat 0, path
End Sub

Private Sub Explain()
    Dim cause As String
    If ActiveCell Is Nothing Then Exit Sub
    cause = XladdinExplain(ActiveCell)
    MsgBox IIf(cause = "", "This cell has no error and no note.", cause), vbInformation, "xladdin"
End Sub

Private Sub Repair()
    If ActiveWorkbook Is Nothing Then Exit Sub
    XladdinRepairWorkbook ActiveWorkbook, ThisWorkbook.FullName
    XladdinEnlargeArrays ActiveWorkbook
End Sub

Private Sub Restart()
    XladdinRestart
    If Succeeded(AskPython("start")) Then Application.CalculateFull
End Sub

Private Sub FindTable()
    Dim words As String
    words = InputBox("Words from the table's name, such as 2017 CSO male:", "Find a table")
    If words <> "" Then OpenMade AskPython("find", words)
End Sub

' The file is read from the disk and not opened in Excel, so none of its macros runs.
Private Sub Scan()
    Dim book As Variant, answer As Variant
    book = Application.GetOpenFilename("Workbooks (*.xls*;*.ods;*.csv),*.xls*;*.ods;*.csv")
    If VarType(book) <> vbString Then Exit Sub
    Application.StatusBar = "xladdin is scanning " & book
    answer = AskPython("scan", book)
    Application.StatusBar = False
    OpenMade answer
End Sub

' The dialog gives a web address for a OneDrive folder, so Python finds the file's place on this disk.
Private Function AskWhereToSave(ByVal suggested As String) As Variant
    Dim target As Variant, answer As Variant
    AskWhereToSave = False
    target = Application.GetSaveAsFilename(suggested, IIf(suggested Like "*.csv", "CSV file (*.csv),*.csv", "Excel workbook (*.xlsx),*.xlsx"))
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
