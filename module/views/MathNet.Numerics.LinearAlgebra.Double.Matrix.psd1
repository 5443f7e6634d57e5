@{
    Wrap        = $true
    HideHeaders = $true
    Table       = @(
        @{ Label = 'Matrix'; Script = { "$($_.RowCount) x $($_.ColumnCount) matrix`n$($_.ToMatrixString('G4', $null))" } }
    )
    List        = @(
        'RowCount', 'ColumnCount'
        @{ Label = 'Values'; Script = { $_.ToMatrixString(8, 4, 'G4', $null).TrimEnd() } }
    )
}
