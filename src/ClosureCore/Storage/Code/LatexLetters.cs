using System.Globalization;

namespace ClosureCore.Storage.Code;

/// <summary>Sets the letters of a name in a formula, with no package but amsmath.</summary>
internal static class LatexLetters
{
    /// <summary>How the code point of a letter begins, where it stands in for one that LaTeX cannot set.</summary>
    public const string StandIn = @"\mathrm{u";

    private const string GreekLetters = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ";

    // Greek letters that LaTeX has no command for, each followed by the Latin one that it looks like.
    private const string LookAlikes = "ΑAΒBΕEΖZΗHΙIΚKΜMΝNΟOΡPΤTΧXοo";

    private static readonly string[] Greek =
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".Split(
            ' '
        );

    private static readonly Dictionary<char, string> Symbols = new()
    {
        ['_'] = @"\_",
        ['ς'] = @"{\varsigma}",
        ['ϑ'] = @"{\vartheta}",
        ['ϖ'] = @"{\varpi}",
        ['ϱ'] = @"{\varrho}",
        ['ℓ'] = @"{\ell}",
        ['ħ'] = @"{\hbar}",
        ['ℏ'] = @"{\hbar}",
        ['\u2126'] = @"{\Omega}",
    };

    private static readonly Dictionary<char, string> TextLetters = "ßæÆœŒøØłŁı\u212B"
        .Zip(["ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i", "AA"], (letter, name) => (letter, $@"\{name}"))
        .ToDictionary();

    // String.Normalize would do without the lists, but it depends on the machine's globalisation library.
    private static readonly Accent[] Accents =
    [
        new('\u0300', '`', "grave", "ÀAÈEÌIÒOÙUàaèeìiòoùuǛÜǜüǸNǹnḔĒḕēṐŌṑōẀWẁwẦÂầâẰĂằăỀÊềêỒÔồôỜƠờơỪƯừưỲYỳy"),
        new(
            '\u0301',
            '\'',
            "acute",
            "ÁAÉEÍIÓOÚUÝYáaéeíióoúuýyĆCćcĹLĺlŃNńnŔRŕrŚSśsŹZźzǗÜǘüǴGǵgǺÅǻåǼÆǽæǾØǿøḈÇḉçḖĒḗēḮÏḯï"
                + "ḰKḱkḾMḿmṌÕṍõṒŌṓōṔPṕpṸŨṹũẂWẃwẤÂấâẮĂắăẾÊếêỐÔốôỚƠớơỨƯứưΆΑΈΕΉΗΊΙΌΟΎΥΏΩΐϊάαέεήηίιΰϋόο"
                + "ύυώω"
        ),
        new('\u0302', '^', "hat", "ÂAÊEÎIÔOÛUâaêeîiôoûuĈCĉcĜGĝgĤHĥhĴJĵjŜSŝsŴWŵwŶYŷyẐZẑzẬẠậạỆẸệẹỘỌộọ"),
        new('\u0303', '~', "tilde", "ÃAÑNÕOãañnõoĨIĩiŨUũuṼVṽvẪÂẫâẴĂẵăẼEẽeỄÊễêỖÔỗôỠƠỡơỮƯữưỸYỹy"),
        new('\u0304', '=', "bar", "ĀAāaĒEēeĪIīiŌOōoŪUūuǕÜǖüǞÄǟäǠȦǡȧǢÆǣæǬǪǭǫȪÖȫöȬÕȭõȰȮȱȯȲYȳyḠGḡgḸḶḹḷṜṚṝṛ"),
        new('\u0306', 'u', "breve", "ĂAăaĔEĕeĞGğgĬIĭiŎOŏoŬUŭuḜȨḝȩẶẠặạ"),
        new(
            '\u0307',
            '.',
            "dot",
            "ĊCċcĖEėeĠGġgİIŻZżzȦAȧaȮOȯoḂBḃbḊDḋdḞFḟfḢHḣhṀMṁmṄNṅnṖPṗpṘRṙrṠSṡsṤŚṥśṦŠṧšṨṢṩṣṪTṫtẆW" + "ẇwẊXẋxẎYẏyẛſ"
        ),
        new('\u0308', '"', "ddot", "ÄAËEÏIÖOÜUäaëeïiöoüuÿyŸYḦHḧhṎÕṏõṺŪṻūẄWẅwẌXẍxẗtΪΙΫΥϊιϋυ"),
        new('\u030A', 'r', "mathring", "ÅAåaŮUůuẘwẙy"),
        new('\u030B', 'H', null, "ŐOőoŰUűu"),
        new('\u030C', 'v', "check", "ČCčcĎDďdĚEěeĽLľlŇNňnŘRřrŠSšsŤTťtŽZžzǍAǎaǏIǐiǑOǒoǓUǔuǙÜǚüǦGǧgǨKǩkǮƷǯʒǰjȞHȟh"),
        new(
            '\u0323',
            'd',
            null,
            "ḄBḅbḌDḍdḤHḥhḲKḳkḶLḷlṂMṃmṆNṇnṚRṛrṢSṣsṬTṭtṾVṿvẈWẉwẒZẓzẠAạaẸEẹeỊIịiỌOọoỢƠợơỤUụuỰƯựư" + "ỴYỵy"
        ),
        new('\u0327', 'c', null, "ÇCçcĢGģgĶKķkĻLļlŅNņnŖRŗrŞSşsŢTţtȨEȩeḐDḑdḨHḩh"),
        new('\u0331', 'b', null, "ḆBḇbḎDḏdḴKḵkḺLḻlṈNṉnṞRṟrṮTṯtẔZẕzẖh"),
    ];

    public static bool IsGreekName(string name) => Greek.Contains(name);

    /// <summary>Each letter of a name, with its accents, whether they are part of it or follow it as combining marks.</summary>
    public static string[] Of(string name)
    {
        List<(char Letter, List<Accent> Accents)> letters = [];
        foreach (char letter in name.SelectMany(Decomposed))
        {
            if (letters is [.., var last] && Array.Find(Accents, one => one.Mark == letter) is { } accent)
            {
                last.Accents.Add(accent);
            }
            else
            {
                letters.Add((letter, []));
            }
        }

        return [.. letters.Select(one => Set(one.Letter, one.Accents))];
    }

    private static IEnumerable<char> Decomposed(char letter)
    {
        foreach (Accent accent in Accents)
        {
            if (After(letter, accent.Letters) is { } bare)
            {
                return Decomposed(bare).Append(accent.Mark);
            }
        }

        return [After(letter, LookAlikes) ?? letter];
    }

    private static char? After(char letter, string pairs) =>
        pairs.Chunk(2).FirstOrDefault(pair => pair[0] == letter)?[1];

    /// <summary>A Latin letter takes its first accent from text, which has more of them than a formula but cannot stack them.</summary>
    private static string Set(char letter, List<Accent> accents)
    {
        if (!TextLetters.TryGetValue(letter, out string? text) && !(char.IsAsciiLetter(letter) && accents is not []))
        {
            return Stacked(Plain(letter), accents);
        }

        // An accent above takes the place of the dot.
        text ??= letter is 'i' or 'j' && accents.Any(accent => accent.Mark < '\u0323') ? $@"\{letter}" : $"{letter}";
        return Stacked(
            $@"\textit{{{(accents is [var first, ..] ? $@"\{first.Text}{{{text}}}" : text)}}}",
            accents.Skip(1)
        );
    }

    private static string Stacked(string letter, IEnumerable<Accent> accents) =>
        accents.Aggregate(letter, (inner, accent) =>
            accent.Formula is null ? inner + Plain(accent.Mark) : $@"\{accent.Formula}{{{inner}}}"
        );

    private static string Plain(char letter) =>
        char.IsAsciiLetterOrDigit(letter) ? letter.ToString()
        : letter is >= '\u2080' and <= '\u2089' ? $"{{{{}}_{(char)('0' + letter - '\u2080')}}}"
        : GreekLetters.IndexOf(letter, StringComparison.Ordinal) is >= 0 and var place ? $@"{{\{Greek[place]}}}"
        : Symbols.GetValueOrDefault(letter)
            ?? $"{StandIn}{((int)letter).ToString("X4", CultureInfo.InvariantCulture)}}}";

    /// <param name="Mark">The combining mark.</param>
    /// <param name="Text">Its command in text.</param>
    /// <param name="Formula">Its command in a formula, if it has one.</param>
    /// <param name="Letters">The letters that hold it, each followed by the same without it.</param>
    private sealed record Accent(char Mark, char Text, string? Formula, string Letters);
}
