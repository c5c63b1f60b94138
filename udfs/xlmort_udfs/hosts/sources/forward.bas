' The functions of xlmort. Each only forwards to the add-in in Excel, or to the extension in Calc.
' There is no Option Explicit: StarDesktop, GetProcessServiceManager and ThisComponent exist in Calc
' alone, and Excel must take them for empty variables.

${wrappers}
Private Function XlmortCall(functionName As String, given As Variant) As Variant
    If IsObject(StarDesktop) Then
        XlmortCall = AskCalc(functionName, given)
    Else
        XlmortCall = AskExcel(functionName, given)
    End If
End Function

Private Function AskExcel(functionName As String, given As Variant) As Variant
    Dim addInName As String
    On Error GoTo absent
    ' Run would look for a file of this name if the add-in were not open, so that is checked first.
    addInName = Application.Workbooks("xlmort.xlam").Name
    AskExcel = Application.Run("'" & addInName & "'!XlmortCall", functionName, given)
    Exit Function
absent:
    ' Excel then tries the formula again once the add-in is there.
    Application.Volatile
    If functionName = "XLMORT_WHY" Then
        AskExcel = ${absent}
    Else
        AskExcel = CVErr(2029)
    End If
End Function

Private Function AskCalc(functionName As String, given As Variant) As Variant
    Dim manager As Object, relay As Object
    Dim reply As Variant, entries As Variant, result() As Variant
    Dim i As Long, j As Long
    ' An error that is not handled here would leave the cell blank.
    On Error GoTo unreachable
    ' Calc would otherwise handle its window's events while this runs, and a chart that redraws would read
    ' the cell being calculated as an error. Calc skips the lines with #, and Excel the line between them.
#If False Then
    EnableReschedule False
#End If
    If functionName = "XLMORT_PAD" Then
        If IsArrayThatFits(given) Then
            ' Passing a block to Python and back takes longer than fitting it. Only Calc can add rows so.
            result = given(0)
            ReDim Preserve result(1 To given(1), 1 To given(2))
            AskCalc = result
            Exit Function
        End If
    End If
    Set manager = GetProcessServiceManager
    Set relay = manager.createInstance("org.xlmort.Relay")
    If relay Is Nothing Then
        If functionName = "XLMORT_WHY" Then AskCalc = ${absent} Else AskCalc = CalcError()
        Exit Function
    End If
    reply = relay.callFunction(functionName, Array(ThisComponent, given))
    If Not IsArray(reply) Then
        AskCalc = reply
        Exit Function
    End If
    ' The reply is the width and then the rows, without the blanks at their ends.
    ReDim result(1 To UBound(reply), 1 To reply(0))
    For i = 1 To UBound(reply)
        entries = reply(i)
        For j = 0 To UBound(entries)
            result(i, j + 1) = entries(j)
        Next j
    Next i
    AskCalc = result
    Exit Function
unreachable:
    If functionName = "XLMORT_WHY" Then AskCalc = ${unreachable} Else AskCalc = CalcError()
End Function

Private Function IsArrayThatFits(given As Variant) As Boolean
    ' The arguments are values, rows, columns and one too many. Python says what is wrong with any others.
    Dim height As Double, breadth As Double
    If TypeName(given(1)) <> "Double" Or TypeName(given(2)) <> "Double" Then Exit Function
    If IsObject(given(0)) Or Not IsArray(given(0)) Or Not IsError(given(3)) Then Exit Function
    height = given(1)
    breadth = given(2)
    If height <> Int(height) Or breadth <> Int(breadth) Or height * breadth > ${most_cells} Then Exit Function
    IsArrayThatFits = UBound(given(0), 1) <= height And UBound(given(0), 2) <= breadth
End Function

Private Function CalcError() As Variant
    ' Calc shows CVErr as text, but an array without elements as an error.
    CalcError = Array()
End Function
