@{
    Text = {
        "$($_.RowCount) x $($_.ColumnCount) matrix"
        $_.ToMatrixString('G4', $null).TrimEnd()
    }
}
