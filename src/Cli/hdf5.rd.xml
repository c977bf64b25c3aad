<!-- PureHDF makes these generic methods as it runs, so native code must be told each type that Hdf5Array and Hdf5File read. -->
<Directives>
  <Application>
    <Assembly Name="PureHDF">
      <Type Name="PureHDF.VOL.Native.NativeDataset">
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.Double[], System.Private.CoreLib" /><GenericArgument Name="System.Double, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.Single[], System.Private.CoreLib" /><GenericArgument Name="System.Single, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.Half[], System.Private.CoreLib" /><GenericArgument Name="System.Half, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.Int64[], System.Private.CoreLib" /><GenericArgument Name="System.Int64, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.UInt64[], System.Private.CoreLib" /><GenericArgument Name="System.UInt64, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.Int32[], System.Private.CoreLib" /><GenericArgument Name="System.Int32, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.UInt32[], System.Private.CoreLib" /><GenericArgument Name="System.UInt32, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.Int16[], System.Private.CoreLib" /><GenericArgument Name="System.Int16, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.UInt16[], System.Private.CoreLib" /><GenericArgument Name="System.UInt16, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.SByte[], System.Private.CoreLib" /><GenericArgument Name="System.SByte, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.Byte[], System.Private.CoreLib" /><GenericArgument Name="System.Byte, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_Generic"><GenericArgument Name="System.String[], System.Private.CoreLib" /><GenericArgument Name="System.String, System.Private.CoreLib" /></Method>
      </Type>
      <Type Name="PureHDF.VOL.Native.NativeAttribute">
        <Method Name="ReadCoreLevel1_generic"><GenericArgument Name="System.Int64[], System.Private.CoreLib" /><GenericArgument Name="System.Int64, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_generic"><GenericArgument Name="System.Int32[], System.Private.CoreLib" /><GenericArgument Name="System.Int32, System.Private.CoreLib" /></Method>
        <Method Name="ReadCoreLevel1_generic"><GenericArgument Name="System.String, System.Private.CoreLib" /><GenericArgument Name="System.String, System.Private.CoreLib" /></Method>
      </Type>
      <Type Name="PureHDF.VOL.Native.DatatypeMessage">
        <Method Name="GetDecodeInfoForUnmanagedMemory"><GenericArgument Name="System.Double, System.Private.CoreLib" /></Method>
        <Method Name="GetDecodeInfoForUnmanagedMemory"><GenericArgument Name="System.Single, System.Private.CoreLib" /></Method>
        <Method Name="GetDecodeInfoForUnmanagedMemory"><GenericArgument Name="System.Half, System.Private.CoreLib" /></Method>
        <Method Name="GetDecodeInfoForUnmanagedMemory"><GenericArgument Name="System.Int64, System.Private.CoreLib" /></Method>
        <Method Name="GetDecodeInfoForUnmanagedMemory"><GenericArgument Name="System.UInt64, System.Private.CoreLib" /></Method>
        <Method Name="GetDecodeInfoForUnmanagedMemory"><GenericArgument Name="System.Int32, System.Private.CoreLib" /></Method>
        <Method Name="GetDecodeInfoForUnmanagedMemory"><GenericArgument Name="System.UInt32, System.Private.CoreLib" /></Method>
        <Method Name="GetDecodeInfoForUnmanagedMemory"><GenericArgument Name="System.Int16, System.Private.CoreLib" /></Method>
        <Method Name="GetDecodeInfoForUnmanagedMemory"><GenericArgument Name="System.UInt16, System.Private.CoreLib" /></Method>
        <Method Name="GetDecodeInfoForUnmanagedMemory"><GenericArgument Name="System.SByte, System.Private.CoreLib" /></Method>
        <Method Name="GetDecodeInfoForUnmanagedMemory"><GenericArgument Name="System.Byte, System.Private.CoreLib" /></Method>
      </Type>
    </Assembly>
    <Assembly Name="System.Private.CoreLib">
      <Type Name="System.Runtime.CompilerServices.RuntimeHelpers">
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.Double, System.Private.CoreLib" /></Method>
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.Single, System.Private.CoreLib" /></Method>
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.Half, System.Private.CoreLib" /></Method>
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.Int64, System.Private.CoreLib" /></Method>
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.UInt64, System.Private.CoreLib" /></Method>
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.Int32, System.Private.CoreLib" /></Method>
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.UInt32, System.Private.CoreLib" /></Method>
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.Int16, System.Private.CoreLib" /></Method>
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.UInt16, System.Private.CoreLib" /></Method>
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.SByte, System.Private.CoreLib" /></Method>
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.Byte, System.Private.CoreLib" /></Method>
        <Method Name="IsReferenceOrContainsReferences"><GenericArgument Name="System.String, System.Private.CoreLib" /></Method>
      </Type>
    </Assembly>
  </Application>
</Directives>
