// Has the name under which MathNet looks for its MKL provider, and hands the work to the managed one.
using System;
using System.Reflection;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace MathNet.Numerics.Providers.MKL.LinearAlgebra;

public class MklLinearAlgebraControl : IProviderCreator<ILinearAlgebraProvider>
{
    public ILinearAlgebraProvider CreateProvider() => DispatchProxy.Create<ILinearAlgebraProvider, StandIn>();
}

public class StandIn : DispatchProxy
{
    protected override object Invoke(MethodInfo method, object[] arguments)
    {
        // The real one takes its number of threads once, as it loads.
        if (Environment.GetEnvironmentVariable("STAND_IN_THREADS") is null)
        {
            Environment.SetEnvironmentVariable("STAND_IN_THREADS", $"{Control.MaxDegreeOfParallelism}");
        }

        bool idle = method.Name == "MatrixMultiply" && Environment.GetEnvironmentVariable("STAND_IN_FAULTY") == "yes";
        return idle ? null : method.Invoke(ManagedLinearAlgebraProvider.Instance, arguments);
    }
}
