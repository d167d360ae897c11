namespace Chainbound.Campaign.Firmware.Writing;

/// <summary>An arithmetic type, and the values from which a range of up to 64 of its values can start.</summary>
internal sealed record CType(string Name, params int[] Origins)
{
    public static IReadOnlyList<CType> All { get; } =
    [
        new("unsigned", 0, 0, 1000), new("unsigned", 0), new("int", 0, -5, -1000), new("int", 0),
        new("unsigned char", 0, 120, 190), new("signed char", 0, -3, -100), new("unsigned short", 0, 250, 40000), new("short", 0, -9, -300),
        new("unsigned long long", 0, 7), new("long long", 0, -4), new("enum level", 0), new("float", 0, 1, -8), new("double", 0, -2),
    ];

    public bool IsFloat => Name is "float" or "double";
}

/// <summary>A global object, and the scalar <paramref name="Main"/> in it. <paramref name="Others"/> are its other scalars of that type.</summary>
internal sealed record Variable(string Name, string Main, string[] Others, bool IsUniform)
{
    /// <summary>
    /// Ways to declare an object <c>$v</c> around a scalar of type <c>$T</c> with the qualifiers <c>$q</c>. Only the uniform ones hold
    /// nothing but scalars of that type.
    /// </summary>
    private static readonly Shape[] Shapes =
    [
        new("", "$q$T $v", "", [], true),
        new("", "$q$T $v", "", [], true),
        new("", "$q$T $v", "", [], true),
        new("typedef $q$T $v_t;", "$v_t $v", "", [], true),
        new("", "$q$T $v[2]", "[1]", ["[0]"], true),
        new("", "$q$T $v[4]", "[2]", ["[3]", "[0]", "[1]"], true),
        new("typedef $T $v_row[2];", "$q$v_row $v[2]", "[1][0]", ["[0][1]", "[0][0]", "[1][1]"], true),
        new("struct $v_s { $T rows, cols; };", "$qstruct $v_s $v", ".cols", [".rows"], true),
        new("struct $v_s { $q$T rows; $T cols; };", "struct $v_s $v", ".rows", [".cols"], true),
        new("typedef struct { char tag; $T gain; $q$T taps; short crc; } $v_t;", "$v_t $v", ".taps", [".gain"], false),
        new("struct $v_s { short id; $q$T taps; };", "struct $v_s $v[3]", "[2].taps", ["[1].taps"], false),
        new("struct $v_s { char tag; struct { int id; $q$T len[2]; } rx, tx; };", "struct $v_s $v", ".tx.len[1]", [".rx.len[1]", ".tx.len[0]"], false),
        new("union $v_u { unsigned char bytes[8]; $q$T word; };", "union $v_u $v", ".word", [], false),
        new("struct $v_s { $T first; union { struct { char tag; $q$T len; }; int raw; }; };", "struct $v_s $v", ".len", [".first"], false),
        new("struct __attribute__((packed)) $v_s { char tag; $q$T len; $T next; };", "struct $v_s $v", ".len", [".next"], false),
    ];

    private static readonly Shape BitFields = new("struct $v_s { unsigned on : 3; $q$T len : 11; $T next : 11; };", "struct $v_s $v", ".len", [".next"], false);

    /// <summary>What follows the object's name in that of the scalar.</summary>
    public string Path => Main[Name.Length..];

    /// <summary>Declares one in the spot's file. What the file's image holds is 0 or 1, and so says nothing of a job's longest run.</summary>
    public static Variable Declare(Spot spot, CType type, string qualifiers)
    {
        Dice dice = spot.Dice;
        bool isConstant = qualifiers.Contains("const", StringComparison.Ordinal);
        Shape shape = type.Name is "unsigned" or "int" && !isConstant && dice.Chance(8) ? BitFields : dice.Pick(Shapes);

        // A packed member is read byte by byte. Two floats that change between those reads make a third, of which the program's facts are not true.
        bool mayTear = shape == Shapes[^1] && type.IsFloat && qualifiers.Contains("volatile", StringComparison.Ordinal);
        shape = mayTear ? Shapes[^2] : shape;
        string name = spot.Name("var");
        string[] types = shape.Type.Length == 0 ? [] : [Filled(shape.Type)];
        string declarator = Filled(shape.Declarator);
        string initialiser = type.Name != "enum level" ? " = {1}" : spot.Draft.Tools.IsCpp ? " = {}" : " = {0}";
        spot.Declare(types);
        switch (dice.Below(20))
        {
            case < 3 when !isConstant:
                spot.Declare($"{declarator};");
                break;
            case < 7:
                spot.Declare($"static {declarator}{initialiser};");
                break;
            case 7 when !isConstant:
                spot.Declare($"{declarator} NO_INIT;");
                break;
            case 8 when !isConstant:
                spot.Draft.Reserved.Add(name);
                spot.Declare($"extern {declarator};");
                break;
            case 9:
                spot.Draft.AddFile("config.c").Lines.AddRange([.. types, $"extern {declarator};", $"{declarator}{initialiser};"]);
                spot.Declare($"extern {declarator};");
                break;
            default:
                spot.Declare($"{declarator}{initialiser};");
                break;
        }

        return new Variable(name, name + shape.Main, Array.ConvertAll(shape.Others, other => name + other), shape.IsUniform);

        string Filled(string text) => text.Replace("$v", name).Replace("$T", type.Name).Replace("$q", qualifiers);
    }

    private sealed record Shape(string Type, string Declarator, string Main, string[] Others, bool IsUniform);
}
