Attribute VB_Name = "XladdinFit"
' Where results do not spill, Excel drops what does not fit a formula's cells. This says so.
Option Explicit
Option Private Module

Public Function XladdinFitted(ByVal result As Variant, ByVal functionName As String) As Variant
    Dim caller As Object, rowCount As Long, columnCount As Long, r As Long, c As Long, words As String
    On Error GoTo AsItIs
    Set caller = Application.Caller
    If Not caller.HasArray And XladdinSpills(caller) Then GoTo AsItIs
    r = caller.Rows.Count
    c = caller.Columns.Count
    rowCount = 1
    columnCount = UBound(result) - LBound(result) + 1
    If XladdinHasColumns(result) Then
        rowCount = columnCount
        columnCount = UBound(result, 2) - LBound(result, 2) + 1
    End If
    If rowCount = r And columnCount = c Then GoTo AsItIs
    ' One cell that shows the first of a row of results is a common way to take just that one.
    If rowCount = 1 And c = 1 Then GoTo AsItIs
    If Not XladdinIsShown(caller.Cells(1, 1).Formula, functionName) Then GoTo AsItIs
    If rowCount <= r And columnCount <= c Then
        If rowCount > 1 And columnCount > 1 Then result = Padded(result, r, c)
        GoTo AsItIs
    End If
    words = "CUT SHORT: this needs " & rowCount & " rows by " & columnCount & " columns"
    If Not XladdinHasColumns(result) Then
        result(LBound(result) + c - 1) = words
    ElseIf rowCount > r Then
        result(LBound(result, 1) + r - 1, LBound(result, 2)) = words
    Else
        result(LBound(result, 1), LBound(result, 2) + c - 1) = words
    End If
AsItIs:
    XladdinFitted = result
End Function

' Excel would fill the spare cells with #N/A.
Private Function Padded(result As Variant, ByVal rowCount As Long, ByVal columnCount As Long) As Variant
    Dim values() As Variant, r As Long, c As Long
    ReDim values(LBound(result, 1) To LBound(result, 1) + rowCount - 1, LBound(result, 2) To LBound(result, 2) + columnCount - 1)
    For r = LBound(values, 1) To UBound(values, 1)
        For c = LBound(values, 2) To UBound(values, 2)
            values(r, c) = ""
            If r <= UBound(result, 1) And c <= UBound(result, 2) Then values(r, c) = result(r, c)
        Next c
    Next r
    Padded = values
End Function

' Enters an array's formula again over as many cells as its result needs, if those are empty.
Public Sub XladdinEnlarge(ByVal area As Object, ByVal result As Variant)
    Dim rowCount As Long, columnCount As Long, wider As Object, formula As String
    If Not XladdinHasColumns(result) Then Exit Sub
    rowCount = Application.WorksheetFunction.Max(UBound(result, 1) - LBound(result, 1) + 1, area.Rows.Count)
    columnCount = Application.WorksheetFunction.Max(UBound(result, 2) - LBound(result, 2) + 1, area.Columns.Count)
    Set wider = area.Resize(rowCount, columnCount)
    If wider.Address = area.Address Then Exit Sub
    If Application.WorksheetFunction.CountA(wider) > Application.WorksheetFunction.CountA(area) Then Exit Sub
    formula = area.Cells(1, 1).Formula
    area.ClearContents
    On Error GoTo PutItBack
    wider.FormulaArray = formula
    Exit Sub
PutItBack:
    area.FormulaArray = formula
End Sub

Public Function XladdinSpills(ByVal cell As Object) As Boolean
    On Error Resume Next
    XladdinSpills = Len(cell.Cells(1, 1).Formula2) > 0
End Function

' Whether the function's result goes to the cells, and not into another function. IF passes it on.
Public Function XladdinIsShown(ByVal formula As String, ByVal functionName As String) As Boolean
    Dim pieces As Variant, i As Long, at As Long, letter As String, word As String, inside As String
    pieces = Split(UCase$(formula), """")
    For i = 0 To UBound(pieces) Step 2
        For at = 1 To Len(pieces(i))
            letter = Mid$(pieces(i), at, 1)
            If letter = "(" Then
                If word = functionName Then
                    XladdinIsShown = InStr(inside, "F") = 0
                    Exit Function
                End If
                inside = inside & IIf(word = "IF" Or word = "IFERROR" Or word = "", "-", "F")
            ElseIf letter = ")" And inside <> "" Then
                inside = Left$(inside, Len(inside) - 1)
            End If
            If letter Like "[A-Z0-9_]" Then word = word & letter Else word = ""
        Next at
    Next i
End Function
