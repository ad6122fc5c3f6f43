import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.mockConstruction;
import static org.mockito.Mockito.mockStatic;
import static org.mockito.Mockito.spy;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import org.mockito.MockedConstruction;
import org.mockito.MockedStatic;

/** Mockito changes a class that is loaded already. Real calls count, before and after that; mocked ones do not. */
public class Mocks {
    static final class Prices {
        private final int rate;

        Prices(int rate) {
            this.rate = rate; //: calls 3
        }

        int of(int amount) {
            if (amount > 2) { //: calls 3
                return amount; //: starts 1
            }
            return rate * amount; //: starts 2
        }

        static int tax() {
            return 19; //: calls 1
        }
    }

    public static void main(String[] arguments) {
        System.out.println(new Prices(10).of(1));

        Prices mocked = mock(Prices.class);
        when(mocked.of(1)).thenReturn(-1);
        System.out.println(mocked.of(1));

        Prices spied = spy(new Prices(10));
        System.out.println(spied.of(3));
        verify(spied).of(3);

        try (MockedStatic<Prices> statics = mockStatic(Prices.class)) {
            statics.when(Prices::tax).thenReturn(0);
            System.out.println(Prices.tax());
        }
        try (MockedConstruction<Prices> constructions = mockConstruction(Prices.class)) {
            System.out.println(new Prices(10).of(2));
        }
        System.out.println(Prices.tax() + new Prices(10).of(2));
    }
}
