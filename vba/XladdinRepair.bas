Attribute VB_Name = "XladdinRepair"
' Makes a newly opened workbook's xladdin formulas call this add-in. It changes nothing else.
Option Explicit
Option Private Module

Private Const ADDIN_FILE As String = "xladdin.xlam"
Private Const ERROR_NAME As Long = 2029
Private Const ERRORS_LOOKED_AT As Long = 50, LONGEST_ARRAY_FORMULA As Long = 255

' Other workbooks cost a look at their links, one name, and the errors on the sheet that is showing.
Public Sub XladdinRepairIfOurs(ByVal book As Object, ByVal addinPath As String)
    If book.IsAddin Then Exit Sub
    If Relink(book, addinPath) Or IsTemplate(book) Or ShowsOurError(book) Then XladdinRepairWorkbook book, addinPath
End Sub

Private Function IsTemplate(ByVal book As Object) As Boolean
    On Error Resume Next
    IsTemplate = book.Names("xladdin_template").Name <> ""
End Function

Private Function ShowsOurError(ByVal book As Object) As Boolean
    Dim cell As Object, seen As Long
    On Error GoTo NoErrors
    For Each cell In book.ActiveSheet.UsedRange.SpecialCells(xlCellTypeFormulas, xlErrors).Cells
        If ShowsNameError(cell) Then ShowsOurError = XladdinPlainFormula(cell.Formula, XladdinNames()) <> ""
        seen = seen + 1
        If ShowsOurError Or seen = ERRORS_LOOKED_AT Then Exit Function
    Next cell
NoErrors:
End Function

' Calculation is held back while the formulas are entered, so that it happens once.
Public Sub XladdinRepairWorkbook(ByVal book As Object, ByVal addinPath As String)
    Dim sheet As Object, wasSaved As Boolean, bound As Boolean, calculation As Long, failure As String
    wasSaved = book.Saved
    calculation = Application.Calculation
    Application.Calculation = xlCalculationManual
    On Error GoTo Restore
    ' A workbook that has neither a link nor its own copy of our functions was written by a program.
    bound = Relink(book, addinPath) Or book.HasVBProject
    For Each sheet In book.Worksheets
        If Not sheet.ProtectContents Then
            If MentionsUs(sheet) Then ReenterSheet sheet, bound
        End If
    Next sheet
Restore:
    failure = Err.Description
    Application.Calculation = calculation
    book.Saved = wasSaved
    If failure <> "" Then Err.Raise 1003, , failure
End Sub

' Where results do not spill, gives each array that says CUT SHORT the cells that it needs.
Public Sub XladdinEnlargeArrays(ByVal book As Object)
    Dim sheet As Object, cut As Object, first As String, arrays As Collection, area As Object
    For Each sheet In book.Worksheets
        Set arrays = New Collection
        Set cut = sheet.UsedRange.Find(What:="CUT SHORT", LookIn:=xlValues, LookAt:=xlPart, MatchCase:=True)
        If Not cut Is Nothing Then first = cut.Address
        Do Until cut Is Nothing
            If cut.HasArray Then arrays.Add cut.CurrentArray
            Set cut = sheet.UsedRange.FindNext(cut)
            If cut.Address = first Then Exit Do
        Loop
        For Each area In arrays
            If Len(area.Cells(1, 1).Formula) <= LONGEST_ARRAY_FORMULA Then XladdinEnlarge area, sheet.Evaluate(area.Cells(1, 1).Formula)
        Next area
    Next sheet
End Sub

' Points links to a colleague's copy of the add-in at this one. True if the workbook has such a link.
Private Function Relink(ByVal book As Object, ByVal addinPath As String) As Boolean
    Dim links As Variant, link As Variant, fileName As String
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        fileName = Replace(link, "/", "\")
        If LCase$(Mid$(fileName, InStrRev(fileName, "\") + 1)) = ADDIN_FILE Then
            Relink = True
            If LCase$(link) <> LCase$(addinPath) Then book.ChangeLink link, addinPath, xlLinkTypeExcelLinks
        End If
    Next link
End Function

Private Function MentionsUs(ByVal sheet As Object) As Boolean
    Dim prefix As Variant
    For Each prefix In Split(XLADDIN_PREFIXES, " ")
        If Not sheet.UsedRange.Find(What:=prefix, LookIn:=xlFormulas, LookAt:=xlPart, MatchCase:=False) Is Nothing Then
            MentionsUs = True
            Exit Function
        End If
    Next prefix
End Function

Private Sub ReenterSheet(ByVal sheet As Object, ByVal bound As Boolean)
    Dim formulas As Object, cell As Object, names As Variant
    On Error Resume Next
    Set formulas = sheet.UsedRange.SpecialCells(xlCellTypeFormulas)
    On Error GoTo 0
    If formulas Is Nothing Then Exit Sub
    names = XladdinNames()
    For Each cell In formulas.Cells
        If ShowsNameError(cell) Or Not bound Then Reenter cell, names
    Next cell
End Sub

Private Function ShowsNameError(ByVal cell As Object) As Boolean
    If IsError(cell.Value2) Then ShowsNameError = (CLng(cell.Value2) = ERROR_NAME)
End Function

' A cell that Excel will not let us enter again is left as it is.
Private Sub Reenter(ByVal cell As Object, names As Variant)
    Dim plain As String
    On Error GoTo LeaveAlone
    plain = XladdinPlainFormula(cell.Formula, names)
    If plain = "" Then Exit Sub
    If cell.HasArray Then
        If cell.Address = cell.CurrentArray.Cells(1, 1).Address Then ReenterArray cell.CurrentArray, plain
    ElseIf XladdinSpills(cell) Then
        cell.Formula2 = XladdinPlainFormula(cell.Formula2, names)
    Else
        cell.Formula = plain
    End If
LeaveAlone:
End Sub

' FormulaArray refuses a long formula, but Replace enters one of any length.
Private Sub ReenterArray(ByVal area As Object, ByVal plain As String)
    If Len(plain) <= LONGEST_ARRAY_FORMULA Then
        area.FormulaArray = plain
    Else
        area.Replace What:="_xludf.", Replacement:="", LookAt:=xlPart, MatchCase:=False
        area.Replace What:="(", Replacement:="(", LookAt:=xlPart
    End If
End Sub

' The formula with _xludf. taken off our calls, or "" if it has none of them outside quoted text.
Public Function XladdinPlainFormula(ByVal formula As String, names As Variant) As String
    Dim pieces As Variant, i As Long, ours As Variant, found As Boolean
    pieces = Split(formula, """")
    For i = 0 To UBound(pieces) Step 2
        For Each ours In names
            If UCase$(pieces(i)) Like "*[!A-Z0-9_]" & ours & "(*" Then
                found = True
                pieces(i) = Replace(pieces(i), "_xludf." & ours & "(", ours & "(", 1, -1, vbTextCompare)
            End If
        Next ours
    Next i
    If found Then XladdinPlainFormula = Join(pieces, """")
End Function
