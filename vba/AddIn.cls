' The add-in's ThisWorkbook module.
Option Explicit

Private WithEvents Host As Application
Private described As Boolean

Private Sub Workbook_Open()
    Dim book As Workbook
    Set Host = Application
    For Each book In Application.Workbooks
        Host_WorkbookOpen book
    Next book
End Sub

Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    On Error Resume Next
    If Not Wb.IsAddin Then XladdinRepairWorkbook Wb, ThisWorkbook.FullName
End Sub

' Excel takes function help only while a workbook is showing, so this waits for the first one.
Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    If described Then Exit Sub
    On Error GoTo TryAgainLater
    XladdinDescribeAll
    described = True
TryAgainLater:
    ThisWorkbook.Saved = True
End Sub
