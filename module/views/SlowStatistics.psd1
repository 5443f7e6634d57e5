@{
    Table = @(
        @{ Property = 'Model'; Width = 18 }
        @{ Property = 'Variable'; Width = 10 }
        @{ Property = 'Mean'; Format = 'G4'; Width = 10; Alignment = 'Right' }
        @{ Property = 'Variance'; Format = 'G4'; Width = 10; Alignment = 'Right' }
        @{ Label = 'Bins'; Script = { $_.Pdf.Count }; Width = 5; Alignment = 'Right' }
        @{ Label = 'MaxLag'; Script = { $_.Lags[-1] }; Format = 'G4'; Width = 9; Alignment = 'Right' }
        @{ Property = 'OutOfRange'; Format = 'D'; Width = 10; Alignment = 'Right' }
    )
}
