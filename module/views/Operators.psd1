@{
    List = @(
        @{ Label = 'ForcingToMean'; Script = { "$($_.ForcingToMean.RowCount) x $($_.ForcingToMean.ColumnCount)" } }
        @{ Label = 'MultiplierToMean'; Script = { "$($_.MultiplierToMean.RowCount) x $($_.MultiplierToMean.ColumnCount)" } }
        @{ Label = 'ForcingToVariance'; Script = { "$($_.ForcingToVariance.RowCount) x $($_.ForcingToVariance.ColumnCount)" } }
        @{ Label = 'MultiplierToVariance'; Script = { "$($_.MultiplierToVariance.RowCount) x $($_.MultiplierToVariance.ColumnCount)" } }
    )
}
