@{
    Table = @(
        @{ Property = 'Phase'; Width = 5; Alignment = 'Right' }
        @{ Property = 'Starts'; Width = 8; Alignment = 'Right' }
        @{ Label = 'Correlation at MaxLead'; Script = { '{0:F2} ± {1:F2}' -f $_.Scores.AnomalyCorrelation[-1], $_.StandardError.AnomalyCorrelation[-1] }; Width = 22; Alignment = 'Right' }
        @{ Label = 'Rmse'; Script = { '{0:G3} ± {1:G2}' -f $_.Scores.Rmse[-1], $_.StandardError.Rmse[-1] }; Width = 20; Alignment = 'Right' }
    )
}
