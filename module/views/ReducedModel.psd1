@{
    Table = @(
        @{ Property = 'Name'; Width = 17 }
        @{ Property = 'System'; Width = 17 }
        'Summary'
    )
    List  = @(
        'Name', 'System', 'Summary', 'Settings', 'ClosureTerm'
        @{ Label = 'Warnings'; Script = { $_.Warnings -join "`n" } }
        'Version'
    )
}
