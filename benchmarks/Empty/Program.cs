// The cost of starting .NET at all, beside which the tool's start-up is measured.
return 0;
